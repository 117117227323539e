//! The formats on offer, and choosing one for a request.

use axum::http::StatusCode;
use axum::http::header::ACCEPT;
use triplet::{RdfFormat, ResultsFormat};

use crate::call::Call;
use crate::failure::{Failure, Outcome};
use crate::media::{Accept, Media};

/// A `Content-Type`, its format, and the names that the `format` parameter has for it. Of those that
/// a client likes equally, the first in a list is sent.
pub(crate) type Offer<F> = (&'static str, F, &'static [&'static str]);

pub(crate) const SOLUTIONS: &[Offer<ResultsFormat>] = &[
    ("application/sparql-results+json", ResultsFormat::Json, &["json"]),
    ("application/sparql-results+xml", ResultsFormat::Xml, &["xml"]),
    ("text/csv; charset=utf-8", ResultsFormat::Csv, &["csv"]),
    ("text/csv; charset=utf-8", ResultsFormat::CsvSafe, &["csv-safe"]),
    ("text/tab-separated-values; charset=utf-8", ResultsFormat::Tsv, &["tsv"]),
    ("application/json", ResultsFormat::Json, &[]),
    ("application/xml", ResultsFormat::Xml, &[]),
    ("text/xml; charset=utf-8", ResultsFormat::Xml, &[]),
];

pub(crate) const GRAPHS: &[Offer<RdfFormat>] = &[
    ("text/turtle; charset=utf-8", RdfFormat::Turtle, &["ttl", "turtle"]),
    ("application/n-triples", RdfFormat::NTriples, &["nt", "ntriples"]),
    ("application/rdf+xml", RdfFormat::RdfXml, &["rdf", "rdfxml", "rdf+xml", "xml"]),
    ("application/ld+json", RdfFormat::JsonLd, &["jsonld", "json-ld", "json"]),
    ("application/n-quads", RdfFormat::NQuads, &["nq", "nquads"]),
    ("application/trig", RdfFormat::TriG, &["trig"]),
    ("text/n3; charset=utf-8", RdfFormat::Turtle, &["n3"]),
    ("application/x-turtle", RdfFormat::Turtle, &[]),
    ("text/plain; charset=utf-8", RdfFormat::NTriples, &[]),
    ("application/json", RdfFormat::JsonLd, &[]),
    ("application/xml", RdfFormat::RdfXml, &[]),
];

/// The format of a query's graph in this syntax. N-Triples is N-Quads too, and Turtle is TriG.
pub(crate) fn of_graph(syntax: RdfFormat) -> ResultsFormat {
    match syntax {
        RdfFormat::Turtle | RdfFormat::TriG => ResultsFormat::Turtle,
        RdfFormat::RdfXml => ResultsFormat::RdfXml,
        RdfFormat::JsonLd => ResultsFormat::JsonLd,
        _ => ResultsFormat::NTriples,
    }
}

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

/// The offer with this short name or media type.
pub(crate) fn named<'a, F>(offers: &'a [Offer<F>], name: &str) -> Option<&'a Offer<F>> {
    // A `+` that was typed into a URL arrives as a space.
    let name = Media(name).essence().replace(' ', "+").to_ascii_lowercase();
    offers.iter().find(|(media, _, names)| Media(media).is(&name) || names.contains(&&*name))
}
