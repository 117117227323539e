//! Choosing the format of an answer.

use oxrdfio::{RdfFormat, RdfParser};

use crate::client::Request;
use crate::served::Served;

const GRAPH: &str = "CONSTRUCT { ?s <http://e/p> 'é<' } { ?s <p:n> 7 }";

#[test]
fn the_best_liked_format_is_sent() {
    let served = Served::new(|_| {});
    let (json, xml) = ("application/sparql-results+json", "application/sparql-results+xml");
    for (accept, more, expected, start) in [
        ("", "", json, "{"),
        ("*/*", "", json, "{"),
        ("text/*", "", "text/csv", "o\r\n=1"),
        ("TEXT/Tab-Separated-Values", "", "text/tab-separated-values", "?o\n"),
        ("text/csv;q=0.5, application/sparql-results+xml;q=0.6", "", xml, "<?xml"),
        ("text/csv, application/sparql-results+xml", "", "text/csv", "o"),
        ("*/*, text/csv", "", "text/csv", "o"),
        ("application/sparql-results+json;q=0, */*", "", xml, "<?xml"),
        ("text/*;q=0.9, text/csv;q=0.1", "", "text/tab-separated-values", "?o"),
        ("text/html, image/gif, *; q=.2, */*; q=.2", "", json, "{"),
        ("application/json", "", "application/json", "{"),
        ("text/csv", "&format=xml", xml, "<?xml"),
        ("text/csv", "&format=application/sparql-results+json", json, "{"),
        ("text/csv", "&format=turtle", "text/csv", "o"),
        ("*/*", "&format=csv-safe", "text/csv", "o\r\n'=1"),
    ] {
        let request = Request::query("SELECT ('=1' AS ?o) {}", more).header("accept", accept);
        let response = served.ask(request).is(200, "");
        let essence = response.header("content-type").unwrap().split(';').next();
        assert_eq!(essence, Some(expected), "{accept} {more}");
        assert!(response.body.starts_with(start), "{response:?}");
        assert_eq!(response.header("vary"), Some("accept"));
    }
    served.ask(Request::query("ASK {}", "").header("accept", "text/turtle")).is(406, json);
    served.ask(Request::query("ASK {}", "").header("accept", "*/*;q=0")).is(406, json);
    served.ask(Request::query(GRAPH, "").header("accept", "text/csv")).is(406, "text/turtle");
    served.ask(Request::query(GRAPH, "").header("accept", json)).is(200, "<p:s7> <http://e/p>");
}

#[test]
fn a_graph_comes_in_every_syntax() {
    let served = Served::new(|_| {});
    for media in [
        "text/turtle",
        "application/n-triples",
        "application/rdf+xml",
        "application/ld+json",
        "application/n-quads",
        "application/trig",
    ] {
        let response = served.ask(Request::query(GRAPH, "").header("accept", media)).is(200, "");
        assert!(response.header("content-type").unwrap().starts_with(media));
        let parser = RdfParser::from_format(RdfFormat::from_media_type(media).unwrap());
        let quads = parser.for_slice(&response.body).map(|quad| quad.unwrap().to_string());
        assert_eq!(Vec::from_iter(quads), ["<p:s7> <http://e/p> \"é<\""], "{media}");
    }
}
