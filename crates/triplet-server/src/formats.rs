//! The formats on offer.

use triplet::{RdfFormat, ResultsFormat};

use crate::media::Media;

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

/// The offer with this short name or media type.
pub(crate) fn named<'a, F>(offers: &'a [Offer<F>], name: &str) -> Option<&'a Offer<F>> {
    // A `+` that was typed into a URL arrives as a space.
    let name = Media(name).essence().replace(' ', "+").to_ascii_lowercase();
    offers.iter().find(|(media, _, names)| Media(media).is(&name) || names.contains(&&*name))
}
