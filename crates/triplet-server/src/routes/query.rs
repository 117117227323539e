//! Queries, and their plans.

use std::io::Write;
use std::sync::Arc;

use axum::extract::State;
use axum::http::Method;
use axum::response::Response;
use triplet::Query;

use super::{Shared, description, warnings};
use crate::call::{Call, QUERY};
use crate::endpoint::Endpoint;
use crate::failure::{Failure, Outcome};
use crate::formats::{self, GRAPHS, SOLUTIONS};
use crate::negotiation;
use crate::reply::{self, Reply};
use crate::stopwatch::Stopwatch;

pub(super) async fn query(State(endpoint): Shared, call: Call) -> Outcome<Response> {
    answer(endpoint, call.with_form()?).await
}

/// Answers the query, or a `GET` without one with the service description.
pub(super) async fn answer(endpoint: Arc<Endpoint>, call: Call) -> Outcome<Response> {
    let stopwatch = Stopwatch::new(call.timeout(&endpoint)?);
    reply::from_job(
        &endpoint,
        &endpoint.readers,
        Some(stopwatch.clone()),
        move |endpoint, reply| {
            let query = match call.head.method == Method::POST || call.has(QUERY) {
                true => prepare(endpoint, &call, reply)?,
                false => description::query(endpoint, &call)?,
            };
            let (content_type, format) = match query.gives_graph() {
                true => {
                    negotiation::choose(&call, GRAPHS).map(|it| (it.0, formats::of_graph(it.1)))?
                }
                false => negotiation::choose(&call, SOLUTIONS)?,
            };
            reply.set_type(content_type);
            stopwatch.start();
            let remote = endpoint.options.remote.clone().cancellation(reply.token.clone());
            let query = query.service(move |call| remote.solutions(call, Some(stopwatch.left())));
            Ok(endpoint.store.execute(&query)?.write(reply, format)?)
        },
    )
    .await
}

pub(super) async fn explain(State(endpoint): Shared, call: Call) -> Outcome<Response> {
    let call = call.with_form()?;
    reply::from_job(&endpoint, &endpoint.readers, None, move |endpoint, reply| {
        let remote = endpoint.options.remote.clone().cancellation(reply.token.clone());
        let query = prepare(endpoint, &call, reply)?;
        let query = query.timeout(call.timeout(endpoint)?).service(remote.handler());
        let explanation = match call.parameters.switch("analyze")? {
            Some(true) => endpoint.store.analyze(&query)?,
            _ => endpoint.store.explain(&query)?,
        };
        reply.set_type("application/json");
        let written = reply.write_all(explanation.to_json().as_bytes());
        written.map_err(|_| Failure::from(triplet::Error::Cancelled))
    })
    .await
}

fn prepare(endpoint: &Endpoint, call: &Call, reply: &mut Reply) -> Outcome<Query> {
    let query = Query::parse_with_base(&call.text(QUERY)?, &call.base(endpoint))?
        .planner(call.planner()?)
        .union_default_graph(call.union_default_graph(endpoint)?)
        .cancellation(reply.token.clone());
    let query = endpoint.limited(query);
    warnings::add(reply.response.headers_mut(), &query.warnings());
    let graphs = |name| call.parameters.iris(name).map(Vec::into_iter);
    let query = graphs("default-graph-uri")?.fold(query, Query::default_graph);
    Ok(graphs("named-graph-uri")?.fold(query, Query::named_graph))
}
