//! SPARQL Update.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;

use super::Shared;
use crate::access;
use crate::call::Call;
use crate::endpoint::Endpoint;
use crate::failure::Outcome;

pub(super) async fn update(State(endpoint): Shared, call: Call) -> Outcome<Response> {
    apply(endpoint, call.with_form()?).await
}

pub(super) async fn apply(endpoint: Arc<Endpoint>, call: Call) -> Outcome<Response> {
    access::check_write(&endpoint, &call.head)?;
    Err(triplet::Error::Unsupported("SPARQL Update".into()).into())
}
