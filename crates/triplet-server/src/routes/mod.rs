//! The paths of the server.

mod description;
mod framing;
mod graph_store;
mod payload;
mod preconditions;
mod query;
mod update;
mod version;
mod warnings;

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::{Method, StatusCode, Uri};
use axum::response::Response;
use axum::routing::{get, post};

use crate::call::{Call, UPDATE};
use crate::endpoint::Endpoint;
use crate::failure::{Failure, Outcome};

type Shared = State<Arc<Endpoint>>;

pub(crate) fn router(endpoint: Arc<Endpoint>) -> Router {
    let write = graph_store::write;
    let graphs = get(graph_store::read).put(write).post(write).delete(write);
    Router::new()
        .route("/sparql", get(sparql).post(sparql))
        .route("/query", get(query::query).post(query::query))
        .route("/update", post(update::update))
        .route("/store", graphs.clone())
        .route("/store/{*graph}", graphs)
        .route("/explain", get(query::explain).post(query::explain))
        .route("/health", get(async || "ok\n"))
        .merge(crate::workbench::router())
        .with_state(endpoint)
        .method_not_allowed_fallback(wrong_method)
        .fallback(not_found)
}

/// Takes both queries and updates.
async fn sparql(State(endpoint): Shared, call: Call) -> Outcome<Response> {
    let call = call.with_form()?;
    update::check_alone(&call)?;
    match call.has(UPDATE) {
        false => query::answer(endpoint, call).await,
        true if call.head.method == Method::POST => update::apply(endpoint, call).await,
        true => Err(Failure::bad_request("an update must be sent with POST")),
    }
}

async fn wrong_method(method: Method, uri: Uri) -> Failure {
    Failure::new(StatusCode::METHOD_NOT_ALLOWED, format!("{} does not take {method}", uri.path()))
}

async fn not_found(uri: Uri) -> Failure {
    let message = format!("there is nothing at {:.200}; the endpoint is /sparql", uri.path());
    Failure::new(StatusCode::NOT_FOUND, message)
}
