//! SPARQL Update.

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::Response;
use triplet::Update;

use super::Shared;
use crate::access;
use crate::call::{Call, UPDATE};
use crate::endpoint::Endpoint;
use crate::failure::Outcome;
use crate::reply::{self, Reply};

pub(super) async fn update(State(endpoint): Shared, call: Call) -> Outcome<Response> {
    apply(endpoint, call.with_form()?).await
}

pub(super) async fn apply(endpoint: Arc<Endpoint>, call: Call) -> Outcome<Response> {
    access::check_write(&endpoint, &call.head)?;
    reply::from_job(&endpoint, &endpoint.writer, move |endpoint, reply| {
        let update = Update::parse_with_base(&call.text(UPDATE)?, &call.base(endpoint))?;
        let (remote, timeout) = (endpoint.options.remote.clone(), call.timeout(endpoint)?);
        let update = limited(update, endpoint, &call, reply)?
            .planner(call.planner()?)
            .service(remote.handler())
            .documents(move |iri| remote.document(iri, Some(timeout)))
            .union_default_graph(call.union_default_graph(endpoint)?);
        let graphs = |name| call.parameters.iris(name).map(Vec::into_iter);
        let update = graphs("using-graph-uri")?.fold(update, Update::using_graph);
        let update = graphs("using-named-graph-uri")?.fold(update, Update::using_named_graph);
        endpoint.store.execute_update(&update)?;
        *reply.response.status_mut() = StatusCode::NO_CONTENT;
        Ok(())
    })
    .await
}

/// The update within the limits of the server and the request, for as long as the client waits.
pub(super) fn limited(
    update: Update,
    endpoint: &Endpoint,
    call: &Call,
    reply: &Reply,
) -> Outcome<Update> {
    Ok(update
        .timeout(call.timeout(endpoint)?)
        .memory(endpoint.memory)
        .cancellation(reply.token.clone()))
}
