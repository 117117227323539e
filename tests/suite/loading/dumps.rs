//! A dump loads back as it was, or says that it cannot be written.

use oxrdf::{BlankNode, GraphName, NamedNode, Quad};
use triplet::RdfFormat::{self, JsonLd, NQuads, NTriples, RdfXml, TriG, Turtle};
use triplet::{Error, ResultsFormat, Store};
use triplet_tests::isomorphism::same_quads;
use triplet_tests::stores::content;

use super::loader;

fn dump(store: &Store, format: RdfFormat) -> triplet::Result<Vec<u8>> {
    let mut text = Vec::new();
    store.snapshot()?.dump(&mut text, format).map(|_| text)
}

fn store_of(text: impl AsRef<[u8]>, format: RdfFormat) -> Store {
    let store = Store::temporary().unwrap();
    loader(&store, text, Some(format)).lenient(true).base_iri("http://base/").run().unwrap();
    store
}

/// Checks the dump and `CONSTRUCT` in each syntax, of which just the `refusing` must fail.
#[track_caller]
fn assert_carried(store: &Store, refusing: &[RdfFormat]) {
    for (format, of_query) in [
        (NTriples, ResultsFormat::NTriples),
        (Turtle, ResultsFormat::Turtle),
        (RdfXml, ResultsFormat::RdfXml),
        (JsonLd, ResultsFormat::JsonLd),
    ] {
        let mut text = Vec::new();
        let written =
            store.query("CONSTRUCT WHERE { ?s ?p ?o }").unwrap().write(&mut text, of_query);
        for text in [dump(store, format), written.map(|()| text)] {
            match text {
                Err(Error::Unsupported(_)) if refusing.contains(&format) => {}
                Ok(text) if !refusing.contains(&format) => {
                    let is_same = same_quads(&content(&store_of(&text, format)), &content(store));
                    assert!(is_same, "{}", String::from_utf8_lossy(&text));
                }
                other => {
                    panic!("{format:?} of {:?}: {:?}", content(store), other.map(String::from_utf8))
                }
            }
        }
    }
}

#[test]
fn each_term_is_carried_or_refused() {
    const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
    let cases: [(&str, &[RdfFormat]); 11] = [
        (r#"<a:p> "a\r\nb\r", "\u0085\u2028", " \t", "@id", "_:x", "😀"@en ; <a:q> <a:o>"#, &[]),
        (
            r#"<a:p> 1.0E0, 1e0, "{ }"^^r:JSON, "<b></b"^^r:XMLLiteral ; a "x", <http://e/a/../b>"#,
            &[],
        ),
        ("<http://e/हिन्दी> 1 ; <http://e/a·> 2 ; r:_1 3", &[]),
        (r#"<a:p> "\u0000\u001b""#, &[RdfXml]),
        (r#"<a:p> "\uFFFF""#, &[RdfXml]),
        ("<http://e/p/> 1", &[RdfXml]),
        ("r:1a 1", &[RdfXml]),
        (r"<a:p> <http://e/a\u0020b>, <http://e/100%>", &[JsonLd]),
        (r"<a:p> 'x'^^<http://e/a\u0020b>", &[JsonLd]),
        ("<a:p> 'x'@en_GB", &[JsonLd]),
        ("<a:p> 'x'^^r:langString", &[JsonLd]),
    ];
    for (properties, refusing) in cases {
        assert_carried(
            &store_of(format!("PREFIX r: <{RDF}>\n<a:s> {properties} ."), Turtle),
            refusing,
        );
    }
}

#[test]
fn blank_nodes_stay_apart_whatever_their_labels() {
    let store = Store::temporary().unwrap();
    let labels = ["1", "a:b", "hex--31", "hex--613a62", "é.x"];
    for (number, label) in (0..).zip(labels) {
        let node = BlankNode::new(label).unwrap();
        let predicate = NamedNode::new(format!("a:p{number}")).unwrap();
        store.insert(&Quad::new(node.clone(), predicate, node, GraphName::DefaultGraph)).unwrap();
    }
    assert_carried(&store, &[]);
}

#[test]
fn graphs_come_back_and_empty_ones_where_the_syntax_has_them() {
    let data = "<a:s> <a:p> <a:a>, <a:c> ; <a:q> <a:b> . <a:g> { <a:s> <a:p> 1, 2 . <a:t> <a:p> 1 } _:h { <a:s> <a:p> 3 }";
    let store = store_of(data, TriG);
    store.update("CREATE GRAPH <a:empty> ; CREATE GRAPH <a:s>").unwrap();
    for (format, empty) in
        [(NQuads, ""), (TriG, "<a:empty> {}"), (JsonLd, r#"{"@id":"a:empty","@graph":[]}"#)]
    {
        let text = String::from_utf8(dump(&store, format).unwrap()).unwrap();
        assert!(text.contains(empty), "{text}");
        let copy = store_of(&text, format);
        assert!(same_quads(&content(&copy), &content(&store)), "{text}");
        if format != NQuads {
            assert_eq!(copy.named_graphs().unwrap().len(), 4, "{text}");
        }
    }
}

#[test]
fn an_empty_graph_of_trig_is_found_however_it_is_written() {
    let text = "PREFIX : <a:> :1 {} GRAPH <2> { # none\n\n} {} :s :p '{}' . :3{}:4{<s> :p 1}\n[] {}\n:5 {\n}";
    let large: String =
        (0..66_000).map(|n| format!("<b:{}> <b:p> <b:{}> .\n", n / 256, n % 256)).collect();
    // The second is a small load, which goes through the log.
    for (before, skips) in [("", false), (&*large, true)] {
        let store = store_of(before, NTriples);
        loader(&store, text, Some(TriG)).base_iri("a:").skip_errors(skips).run().unwrap();
        let mut names: Vec<_> =
            store.named_graphs().unwrap().iter().map(|it| it.to_string()).collect();
        names.sort();
        assert_eq!(names[..5], ["<a:1>", "<a:2>", "<a:3>", "<a:4>", "<a:5>"]);
        assert_eq!((names.len(), store.len().unwrap()), (6, before.lines().count() as u64 + 2));
        store.verify().unwrap();
    }
    let alone = store_of("<a:g> {}", TriG);
    alone.verify().unwrap();
    assert_eq!((alone.named_graphs().unwrap().len(), alone.len().unwrap()), (1, 0));
}
