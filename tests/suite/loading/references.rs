//! A relative IRI names the same thing in every syntax.

use triplet::RdfFormat::{NTriples, TriG, Turtle};
use triplet::{Query, Store};

use super::{dumped, loaded, loaded_with, syntax_error, xml};

/// A base, a reference, and what RFC 3986 makes of them.
const CASES: [[&str; 3]; 7] = [
    ["http://h/a/../b/./page", "c", "http://h/b/c"],
    ["http://h/a/../b/./page", "../c", "http://h/c"],
    ["http://h/a/../page?q", "#c", "http://h/a/../page?q#c"],
    ["http://h/page", "//other/a/./../c", "http://other/c"],
    ["http://h/page", "http://other/a/../c", "http://other/a/../c"],
    ["http://h?q", "c", "http://h/c"],
    ["tag:a/b", "../c", "tag:/c"],
];

#[test]
fn in_files() {
    for [base, reference, target] in CASES {
        let expected = format!("<a:s> <a:p> <{target}> .\n");
        let statement = format!("<a:s> <a:p> <{reference}> .");
        let escaped = reference.replace('.', r"\u002E");
        for text in [
            format!("@base <{base}> . {statement}"),
            format!("BASE\n<{base}> PREFIX o: <{reference}> <a:s> <a:p> o: ."),
            format!("BASE <{base}> BASE <{reference}>\n<a:s> <a:p> <> ."),
            format!("BASE <{base}>\n{{ <a:s> <a:p> <{escaped}> }}"),
            xml("", &format!("<a:p xml:base='{base}' r:resource='{reference}'/>")),
        ] {
            // `<>` drops the base's fragment.
            let expected = expected.replace("#c", if text.contains("<>") { "" } else { "#c" });
            for lax in [false, true] {
                let found = loaded_with(&text, |it| it.lenient(lax).skip_errors(lax));
                assert_eq!(found.unwrap(), expected, "{text}");
            }
        }
        for format in [NTriples, Turtle, TriG] {
            let found = loaded_with(&statement, |it| it.format(format).base_iri(base));
            assert_eq!(found.unwrap(), expected);
        }
    }
}

#[test]
fn in_sparql() {
    for [base, reference, target] in CASES {
        let store = Store::temporary().unwrap();
        let prologue = format!("BASE <{base}> PREFIX o: <{reference}>");
        let terms = format!("<{reference}>, o:, ?bound, ?made");
        let bindings = format!("BIND(<{reference}> AS ?bound) BIND(IRI('{reference}') AS ?made)");
        let update = format!("{prologue} INSERT {{ <a:s> <a:p> {terms} }} WHERE {{ {bindings} }}");
        store.update(update.as_str()).unwrap();
        assert_eq!(dumped(&store), format!("<a:s> <a:p> <{target}> .\n"));
        let ask = format!("PREFIX o: <{reference}> ASK {{ {bindings} <a:s> <a:p> {terms} }}");
        for query in
            [Query::parse(&format!("BASE <{base}> {ask}")), Query::parse_with_base(&ask, base)]
        {
            let answer = store.snapshot().unwrap().execute(&query.unwrap()).unwrap();
            assert!(answer.into_boolean().unwrap(), "{ask}");
        }
    }
}

#[test]
fn resolving_moves_no_error_and_hides_none() {
    for line in ["<s> <p> ¦nonsense <o> .", "<s> <p> <o> ¦<g> .", "<s> <p> <o>, ¦<a b/../c> ."] {
        let text = format!("BASE <http://example.org/a/long/path/>\n{}", line.replace('¦', ""));
        let error = syntax_error(loaded(text));
        assert_eq!((error.line, error.column), (2, line.find('¦').unwrap() as u64 + 1), "{error}");
    }
}

#[test]
fn strings_comments_and_oddities_do_not_confuse_it() {
    let text = "BASE <http://h/a/../>\n<s> <p> '<x>'@en_US, <b\\c>, '''\n<y>''', <o> . # <z>";
    let found = loaded_with(text, |it| it.lenient(true)).unwrap();
    let objects = [r#""<x>"@en_us"#, r#""\n<y>""#, r"<http://h/b\u005Cc>", "<http://h/o>"];
    assert_eq!(found, objects.map(|it| format!("<http://h/s> <http://h/p> {it} .\n")).concat());
}
