//! Sharing answers with the pages of other origins.

use axum::http::header::{
    ACCESS_CONTROL_ALLOW_HEADERS, ACCESS_CONTROL_ALLOW_METHODS, ACCESS_CONTROL_ALLOW_ORIGIN,
    ACCESS_CONTROL_EXPOSE_HEADERS, ACCESS_CONTROL_MAX_AGE, ACCESS_CONTROL_REQUEST_METHOD, ORIGIN,
    VARY,
};
use axum::http::request::Parts;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::response::{IntoResponse, Response};

use crate::access;
use crate::endpoint::Endpoint;
use crate::failure::{Failure, Outcome};

const ALLOWED_HEADERS: &str =
    "accept, authorization, content-encoding, content-type, if-match, if-none-match";

/// Whether it is `*`, or an origin as a browser writes it.
pub(crate) fn is_origin(text: &str) -> bool {
    let is_authority = |rest: &str| Authority::try_from(rest).is_ok() && !rest.contains(['*', '@']);
    text == "*" || text.split_once("://").is_some_and(|(_, rest)| is_authority(rest))
}

pub(crate) fn is_preflight(head: &Parts) -> bool {
    head.method == Method::OPTIONS && head.headers.contains_key(ACCESS_CONTROL_REQUEST_METHOD)
}

pub(crate) fn preflight(endpoint: &Endpoint, head: &Parts) -> Outcome<Response> {
    if !head.headers.get(ORIGIN).is_some_and(|origin| may_read(endpoint, origin)) {
        let message = "pages of this origin may not use the server (see --cors)";
        return Err(Failure::new(StatusCode::FORBIDDEN, message));
    }
    let headers = [
        (ACCESS_CONTROL_ALLOW_METHODS, "GET, HEAD, POST, PUT, DELETE"),
        (ACCESS_CONTROL_ALLOW_HEADERS, ALLOWED_HEADERS),
        (ACCESS_CONTROL_MAX_AGE, "600"),
    ];
    Ok((StatusCode::NO_CONTENT, headers).into_response())
}

/// Adds the headers that let a page of `origin` read a response, if it may.
pub(crate) fn share(endpoint: &Endpoint, origin: Option<HeaderValue>, headers: &mut HeaderMap) {
    if endpoint.options.cors.is_empty() {
        return;
    }
    headers.append(VARY, HeaderValue::from_static("origin"));
    if let Some(origin) = origin.filter(|origin| may_read(endpoint, origin)) {
        headers.insert(ACCESS_CONTROL_ALLOW_ORIGIN, origin);
        let exposed = HeaderValue::from_static("etag, location, retry-after, triplet-warning");
        headers.insert(ACCESS_CONTROL_EXPOSE_HEADERS, exposed);
    }
}

fn may_read(endpoint: &Endpoint, origin: &HeaderValue) -> bool {
    access::is_named(endpoint, origin) || endpoint.options.cors.iter().any(|it| it == "*")
}
