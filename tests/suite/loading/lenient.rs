//! What a lenient load keeps can be queried, dumped and loaded again.

use triplet::RdfFormat::{NQuads, NTriples, TriG, Turtle};
use triplet::{LoadRemedy, Store};

use super::{assert_says, dumped, loaded_with, loader, syntax_error, xml};

/// Each as a dump has it, and as triplet writes it.
const TERMS: [(&str, &str); 9] = [
    ("<http://e/a b>", r"<http://e/a\u0020b>"),
    ("<http://e/100%>", "<http://e/100%>"),
    ("<http://e/#a#b>", "<http://e/#a#b>"),
    (r#"<http://e/"{|}\x>"#, r"<http://e/\u0022\u007B\u007C\u007D\u005Cx>"),
    (r"<http://e/\u003E\u000A>", r"<http://e/\u003E\u000A>"),
    ("<http://[e:port/>", "<http://[e:port/>"),
    ("\"a\"^^<a:b c>", r#""a"^^<a:b\u0020c>"#),
    ("\"a\"@en_US", "\"a\"@en_us"),
    ("\"a\"@abcdefghijk", "\"a\"@abcdefghijk"),
];

#[test]
fn invalid_terms_are_kept_only_on_request_and_come_back() {
    for (term, written) in TERMS {
        let (text, expected) =
            (format!("<a:s> <a:p> {term} ."), format!("<a:s> <a:p> {written} .\n"));
        for format in [NTriples, Turtle] {
            let error = syntax_error(loaded_with(&text, |it| it.format(format)));
            assert_eq!(error.remedy, Some(LoadRemedy::Lenient), "{format:?} {error}");
        }
        let store = Store::temporary().unwrap();
        loader(&store, &text, Some(NTriples)).lenient(true).run().unwrap();
        loader(&store, &text, Some(Turtle)).lenient(true).run().unwrap();
        assert_eq!(dumped(&store), expected);
        for pattern in
            ["?s ?p #", "?s ?p ?o FILTER(sameTerm(?o, #))", "VALUES ?o { # } ?s <a:p>+ ?o"]
        {
            let query = format!("ASK {{ {} }}", pattern.replace('#', written));
            assert!(store.query(&query).unwrap().into_boolean().unwrap(), "{query}");
        }
        for format in [NTriples, NQuads, Turtle, TriG] {
            let mut dump = Vec::new();
            store.snapshot().unwrap().dump(&mut dump, format).unwrap();
            assert_eq!(loaded_with(dump, |it| it.format(format).lenient(true)).unwrap(), expected);
        }
    }
}

#[test]
fn an_invalid_iri_may_stand_anywhere_in_a_query() {
    let store = Store::temporary().unwrap();
    loader(&store, "<a:%> <a:%> <a:%> <a:%> .", None).lenient(true).run().unwrap();
    let query = "CONSTRUCT { ?s <a:%> <a:%> } FROM <a:%> FROM NAMED <a:%> \
        { <a:%> <a:%> ?s . ?s <a:%>+ ?s GRAPH <a:%> { ?s ?p ?o MINUS { ?s !<a:%> ?o } } }";
    let triples = store.query(query).unwrap().into_triples().unwrap();
    assert_eq!(
        triples.map(|it| it.unwrap().to_string()).collect::<Vec<_>>(),
        ["<a:%> <a:%> <a:%>"]
    );
}

#[test]
fn trees_keep_them_too() {
    let json = r#"{"@id": "a:s", "a:p": {"@id": "a:b c"}}"#;
    for text in [json, &xml("", "<a:p r:resource='a:b c'/>")] {
        assert_eq!(syntax_error(loaded_with(text, |it| it)).remedy, Some(LoadRemedy::Lenient));
        assert_eq!(
            loaded_with(text, |it| it.lenient(true)).unwrap(),
            "<a:s> <a:p> <a:b\\u0020c> .\n"
        );
    }
}

#[test]
fn what_cannot_be_read_for_sure_is_still_refused() {
    let lenient = |text| loaded_with(text, |it| it.format(NQuads).lenient(true));
    assert_says(lenient("<a:s> <a:p> <a:o> .\n<a:s <a:p> <a:o> <a:g> ."), "not closed");
    assert_says(
        lenient("<a:s\\u0020\\u003Ca:p> <a:p> <a:o> .\n<a:s <a:p> <a:p> <a:o> ."),
        "not closed",
    );
    assert_says(lenient("<s> <a:p> <a:o> ."), "relative");
    assert_says(lenient("<a:s> <a:p> \"a\"^^<a:\\u0000> ."), "U+0000");
    let both = "<a:s> <a:p> <a:\\u005Cu0041> .\n<a:s> <a:p> <a:\\u0041> .\n";
    assert_eq!(lenient(both).unwrap().lines().count(), 2);
}
