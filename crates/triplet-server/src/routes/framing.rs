//! The headers that change what a write or its body means. A write with one that the server cannot
//! honour is refused, since to pass over it would store something else than was meant.

use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE, EXPECT, TRANSFER_ENCODING};
use axum::http::{HeaderMap, HeaderName, StatusCode};

use crate::failure::{Failure, Outcome};
use crate::media::{Media, codings};

/// Each asks for part of a resource to be written, for another method, or for a WebDAV condition.
const UNSUPPORTED: [&str; 6] = [
    "Content-Range",
    "Range",
    "If",
    "X-HTTP-Method-Override",
    "X-HTTP-Method",
    "X-Method-Override",
];

pub(super) fn unsupported(message: impl Into<String>) -> Failure {
    Failure::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, message)
}

/// Whether the header is absent, or is there once and has one of these values.
pub(super) fn is_absent_or(headers: &HeaderMap, name: HeaderName, values: &[&str]) -> bool {
    match Vec::from_iter(headers.get_all(name))[..] {
        [] => true,
        [one] => values.iter().any(|it| one.as_bytes().eq_ignore_ascii_case(it.as_bytes())),
        _ => false,
    }
}

/// Checks the headers of a request or a part, whose body may be in the `known` codings.
pub(super) fn check(headers: &HeaderMap, known: &[&str]) -> Outcome {
    if let Some(name) = UNSUPPORTED.iter().find(|&&name| headers.contains_key(name)) {
        return Err(Failure::bad_request(format!("a write cannot have the header {name}")));
    }
    if !is_absent_or(headers, TRANSFER_ENCODING, &["chunked"]) {
        let message = "the only Transfer-Encoding is chunked";
        return Err(Failure::new(StatusCode::NOT_IMPLEMENTED, message));
    }
    if !is_absent_or(headers, EXPECT, &["100-continue"]) {
        return Err(Failure::new(
            StatusCode::EXPECTATION_FAILED,
            "the only Expect is 100-continue",
        ));
    }
    if let Some(coding) = codings(headers).iter().find(|it| !known.contains(&it.as_str())) {
        return Err(unsupported(format!(
            "the Content-Encoding {coding:.100} is not supported here"
        )));
    }
    let media = Media::of(headers);
    if headers.get_all(CONTENT_TYPE).iter().any(|value| value != media.0) {
        return Err(Failure::bad_request("the Content-Type is malformed, or there are several"));
    }
    if media.charset() == Some(None) {
        return Err(unsupported("the charset is unknown: send UTF-8"));
    }
    Ok(())
}

/// Without a length, whatever follows the headers is no body, which would pass for an empty one.
pub(super) fn check_length(headers: &HeaderMap) -> Outcome {
    if headers.contains_key(CONTENT_LENGTH) || headers.contains_key(TRANSFER_ENCODING) {
        return Ok(());
    }
    let message = "the body needs a Content-Length, even of 0, or Transfer-Encoding: chunked";
    Err(Failure::new(StatusCode::LENGTH_REQUIRED, message))
}
