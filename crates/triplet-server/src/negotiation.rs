//! Choosing a format for a request.

use axum::http::StatusCode;
use axum::http::header::ACCEPT;

use crate::call::Call;
use crate::failure::{Failure, Outcome};
use crate::formats::{GRAPHS, Offer, SOLUTIONS, named};
use crate::media::{Accept, Media};

/// The offer that the `format` parameter names, or else the one that `Accept` likes best. Clients
/// send one `format` whatever the query, so a name for the other kind of answer is passed over.
pub(crate) fn choose<F: Copy>(call: &Call, offers: &[Offer<F>]) -> Outcome<(&'static str, F)> {
    let names = call.parameters.all("format")?;
    if let Some(&(content_type, format, _)) = names.iter().find_map(|name| named(offers, name)) {
        return Ok((content_type, format));
    }
    let is_known =
        |name: &String| named(SOLUTIONS, name).is_some() || named(GRAPHS, name).is_some();
    if !names.is_empty() && !names.iter().any(is_known) {
        let known = Vec::from_iter(offers.iter().filter_map(|offer| offer.2.first().copied()));
        return Err(Failure::bad_request(format!("`format` must be one of {}", known.join(", "))));
    }
    let headers = call.head.headers.get_all(ACCEPT);
    let accept = Accept::parse(headers.iter().filter_map(|value| value.to_str().ok()));
    let liked = offers.iter().rev().filter_map(|&(content_type, format, _)| {
        Some((accept.liking(Media(content_type).essence())?, (content_type, format)))
    });
    // rdflib asks for SPARQL results whatever the query, and reads a graph by its `Content-Type`.
    let default = || {
        let asks_for_results = SOLUTIONS[..2].iter().any(|offer| accept.liking(offer.0).is_some());
        offers.first().filter(|_| asks_for_results).map(|offer| (offer.0, offer.1))
    };
    liked.max_by(|a, b| a.0.cmp(&b.0)).map(|(_, choice)| choice).or_else(default).ok_or_else(|| {
        let mut types = Vec::from_iter(offers.iter().map(|offer| Media(offer.0).essence()));
        types.dedup();
        let message = format!("this answer comes only as {}", types.join(", "));
        Failure::new(StatusCode::NOT_ACCEPTABLE, message)
    })
}
