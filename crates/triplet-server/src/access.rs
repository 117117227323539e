//! Who may ask, and who may write.

use std::net::IpAddr;

use axum::http::header::{AUTHORIZATION, HOST, ORIGIN};
use axum::http::request::Parts;
use axum::http::uri::Authority;
use axum::http::{HeaderValue, StatusCode};
use subtle::ConstantTimeEq;

use crate::endpoint::Endpoint;
use crate::failure::{Failure, Outcome};

pub(crate) fn is_loopback(address: IpAddr) -> bool {
    address.to_canonical().is_loopback()
}

/// The host and port by which the client called the server.
pub(crate) fn authority(head: &Parts) -> Option<&str> {
    head.headers.get(HOST)?.to_str().ok()
}

/// A page can point its own name at loopback, and would then be of the same origin as the server.
/// The name gives it away.
pub(crate) fn check_host(endpoint: &Endpoint, head: &Parts) -> Outcome {
    let mut values = head.headers.get_all(HOST).iter();
    let Some(value) = values.next() else { return Ok(()) };
    let authority = Authority::try_from(value.as_bytes()).ok();
    let authority = authority.filter(|it| !it.as_str().contains('@') && values.next().is_none());
    let authority = authority.ok_or_else(|| Failure::bad_request("the Host is malformed"))?;
    let name = authority.host();
    let is_expected = !is_loopback(endpoint.address.ip())
        || name.trim_matches(['[', ']']).parse().is_ok_and(is_loopback)
        || name.eq_ignore_ascii_case("localhost")
        || endpoint.options.hosts.iter().any(|host| host.eq_ignore_ascii_case(name));
    is_expected.then_some(()).ok_or_else(|| {
        forbidden(format!("this server does not go by the name {name} (see --allow-host)"))
    })
}

pub(crate) fn check_write(endpoint: &Endpoint, head: &Parts) -> Outcome {
    if !endpoint.options.writable {
        return Err(forbidden("this server is read-only (see --writable)".into()));
    }
    // Any page can have a browser post a form, without asking first.
    if let Some(origin) = head.headers.get(ORIGIN)
        && !is_own(head, origin)
        && !is_named(endpoint, origin)
    {
        return Err(forbidden(format!("pages of {origin:?} may not write (see --cors)")));
    }
    let Some(token) = &endpoint.options.token else { return Ok(()) };
    let credentials = head.headers.get(AUTHORIZATION).and_then(|it| it.to_str().ok());
    let message = match credentials.and_then(|it| it.split_once(' ')) {
        Some((scheme, given)) if scheme.eq_ignore_ascii_case("bearer") => {
            if given.trim().as_bytes().ct_eq(token.as_bytes()).into() {
                return Ok(());
            }
            "the bearer token is wrong"
        }
        _ => "a write needs the header `Authorization: Bearer TOKEN`",
    };
    Err(Failure::new(StatusCode::UNAUTHORIZED, message))
}

/// Whether the options name this very origin.
pub(crate) fn is_named(endpoint: &Endpoint, origin: &HeaderValue) -> bool {
    let mut named = endpoint.options.cors.iter().filter(|it| *it != "*");
    named.any(|it| it.as_bytes().eq_ignore_ascii_case(origin.as_bytes()))
}

/// The scheme is left aside, because a proxy may have taken off TLS.
fn is_own(head: &Parts, origin: &HeaderValue) -> bool {
    let origin = origin.to_str().ok().and_then(|it| it.split_once("://"));
    origin.zip(authority(head)).is_some_and(|((_, origin), own)| origin.eq_ignore_ascii_case(own))
}

fn forbidden(message: String) -> Failure {
    Failure::new(StatusCode::FORBIDDEN, message)
}
