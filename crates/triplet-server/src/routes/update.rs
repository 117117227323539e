//! SPARQL Update.

use std::sync::Arc;
use std::time::Instant;

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::Response;
use triplet::Update;

use super::preconditions::Preconditions;
use super::version::Version;
use super::{Shared, framing, warnings};
use crate::access;
use crate::call::{Call, QUERY, UPDATE};
use crate::endpoint::Endpoint;
use crate::failure::{Failure, Outcome};
use crate::reply::{self, Reply};

const GRAPH_PARAMETERS: &[&str] =
    &["using-graph-uri", "using-named-graph-uri", "union-default-graph"];

pub(super) async fn update(State(endpoint): Shared, call: Call) -> Outcome<Response> {
    apply(endpoint, call.with_form()?).await
}

pub(super) async fn apply(endpoint: Arc<Endpoint>, call: Call) -> Outcome<Response> {
    access::check_write(&endpoint, &call.head)?;
    reply::from_job(&endpoint, &endpoint.writer, None, move |endpoint, reply| {
        check_understood(&call)?;
        let update = Update::parse_with_base(&call.text(UPDATE)?, &call.base(endpoint))?;
        warnings::add(reply.response.headers_mut(), &update.warnings());
        let remote = endpoint.options.remote.clone().cancellation(reply.token.clone());
        let update = limited(update, endpoint, &call, reply)?
            .planner(call.planner()?)
            .service(remote.handler())
            .union_default_graph(call.union_default_graph(endpoint)?);
        let graphs = |name| call.parameters.iris(name).map(Vec::into_iter);
        let update = graphs("using-graph-uri")?.fold(update, Update::using_graph);
        let update = graphs("using-named-graph-uri")?.fold(update, Update::using_named_graph);
        let mut transaction = endpoint.store.transaction()?;
        // An update may change any graph, so its conditions are about all, as those of `/store` are.
        let version = || Version::of(&transaction.snapshot(), None, &reply.token);
        Preconditions::of(&call.head.headers).check_write(true, version)?;
        let timeout = call.timeout(endpoint)?;
        let began = Instant::now();
        let left = move || Some(timeout.saturating_sub(began.elapsed()));
        transaction.execute_update(&update.documents(move |iri| remote.document(iri, left())))?;
        transaction.commit()?;
        *reply.response.status_mut() = StatusCode::NO_CONTENT;
        Ok(())
    })
    .await
}

pub(super) fn check_alone(call: &Call) -> Outcome {
    match call.has(UPDATE) && call.has(QUERY) {
        true => Err(Failure::bad_request("send a query or an update, not both")),
        false => Ok(()),
    }
}

fn check_understood(call: &Call) -> Outcome {
    check_alone(call)?;
    framing::check(&call.head.headers, &[])?;
    if call.is_body(UPDATE) {
        framing::check_length(&call.head.headers)?;
    }
    // Clients add parameters of their own, which do no harm. But to pass over one that was meant
    // to choose graphs would change the wrong ones.
    call.parameters.only_among(GRAPH_PARAMETERS, |name, value| {
        let name = name.to_ascii_lowercase();
        !value.is_empty() && ["graph", "using"].iter().any(|word| name.contains(word))
    })
}

/// The update within the limits of the server and the request, for as long as the client waits.
pub(super) fn limited(
    update: Update,
    endpoint: &Endpoint,
    call: &Call,
    reply: &Reply,
) -> Outcome<Update> {
    let update =
        endpoint.options.threads.map(usize::from).into_iter().fold(update, Update::threads);
    Ok(update
        .timeout(call.timeout(endpoint)?)
        .memory(endpoint.memory)
        .cancellation(reply.token.clone()))
}
