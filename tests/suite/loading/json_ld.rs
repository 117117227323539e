//! JSON-LD.

use std::sync::mpsc;

use oxrdf::Quad;
use oxrdfio::RdfParser;
use triplet::{BulkLoader, LoadRemedy, RdfFormat, Store};
use triplet_tests::isomorphism::same_quads;

use super::{dumped, loaded, loaded_with, loader, syntax_error};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// Asserts that `json` gives the statements of `trig`, in which `:` stands for `a:`.
#[track_caller]
fn assert_gives(json: &str, trig: &str) {
    let quads = |text: &str, format| -> Vec<Quad> {
        RdfParser::from_format(format).for_slice(text).map(Result::unwrap).collect()
    };
    let found = loaded_with(json, |it| it.format(RdfFormat::JsonLd)).unwrap();
    let expected = quads(&format!("PREFIX : <a:> {trig}"), oxrdfio::RdfFormat::TriG);
    assert!(same_quads(&quads(&found, oxrdfio::RdfFormat::NQuads), &expected), "{json}\n{found}");
}

/// The store's content, and what was reported as left out.
fn with_reports(text: &str, options: fn(BulkLoader) -> BulkLoader) -> (String, Vec<String>) {
    let (sender, reports) = mpsc::channel();
    let found = loaded_with(text, |it| options(it).on_ignored(move |it| sender.send(it).unwrap()));
    (found.unwrap(), reports.iter().collect())
}

#[test]
fn json_ld_has_contexts_graphs_and_lists() {
    let text = r#"[{"@context": {"@vocab": "a:", "q": {"@container": "@list"}},
        "@id": "a:g", "@graph": {"@id": "_:a", "p": "}\"", "q": []}},
        {"@id": "_:a", "unmapped": {"@id": "a:no", "a:p": 1}, "a:p": {"@value": "b", "@language": "EN"}}]"#;
    let nil = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#nil>";
    let expected =
        format!("# <a:p> \"b\"@en .\n# <a:p> \"}}\\\"\" <a:g> .\n# <a:q> {nil} <a:g> .\n");
    let (sender, ignored) = std::sync::mpsc::channel();
    let found =
        loaded_with(text, |it| it.on_ignored(move |name| sender.send(name).unwrap())).unwrap();
    assert_eq!(ignored.iter().collect::<Vec<_>>(), ["the unmapped key \"unmapped\" of data"]);
    assert_eq!(found.replace(found.split(' ').next().unwrap(), "#"), expected);
    assert_eq!(loaded(found).unwrap().lines().count(), 3);
    let odd = text.replace("_:a", "_:a b");
    assert_eq!(loaded(&odd).unwrap().lines().count(), 3);
    let mapped = loaded(odd.replace("unmapped", "a:mapped")).unwrap();
    assert_eq!(loaded(mapped).unwrap().lines().count(), 5);
    let deep = format!("{}1{}", r#"{"@id": "a:s", "a:p": "#.repeat(128), "}".repeat(128));
    assert_eq!(loaded(deep).unwrap().lines().count(), 2);
}

#[test]
fn an_error_in_json_ld_has_its_line() {
    let cases = [
        ("{\"@context\": \"a:context\"}]", "remote context is never fetched"),
        ("{\"a:p\": tru}]", "tru"),
        ("{\"a:p\": 1} {}]", "expected `,` or `]`"),
        ("{\"a:p\": 1}", "ends before"),
    ];
    for (rest, words) in cases {
        let error = syntax_error(loaded(format!("[{{\"@id\":\n\"a:s\"}},\n{rest}")));
        assert!(error.line == 3 && error.message.contains(words), "{error}");
    }
}

#[test]
fn only_a_top_level_object_with_nothing_but_a_graph_holds_the_default_graph() {
    let graph = r#""@graph": {"@id": "a:s", "a:p": 1}"#;
    for beside in [r#""page": 2"#, r#""@next": {}"#, r#""a:q": null"#, r#""@context": {}"#] {
        assert_gives(&format!("{{{graph}, {beside}}}"), ":s :p 1 .");
        assert_gives(&format!("{{{beside}, {graph}}}"), ":s :p 1 .");
    }
    for beside in [r#""a:q": []"#, r#""@index": "i""#] {
        assert_gives(&format!("{{{graph}, {beside}}}"), "[] { :s :p 1 }");
    }
    assert_gives(&format!("[null, [{{{graph}}}], 1, \"]\"]"), "[] { :s :p 1 }");
    assert_gives(
        &format!("{{{graph}}}\n{{{graph}, \"@id\": \"a:g\"}}"),
        ":s :p 1 . :g { :s :p 1 }",
    );
}

#[test]
fn the_order_of_keys_has_no_effect() {
    let mut entries = [
        r#""@context": {"T": {"@id": "a:T", "@context": {"p": "later"}}, "later": "a:p",
            "is": "@type", "@base": "a:/"}"#,
        r#""is": "T""#,
        r#""p": 1"#,
        r#""@id": "s""#,
        r#""p": 2"#,
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..12 {
        assert_gives(&format!("{{{}}}", entries.join(",")), "<a:/s> a :T ; :p 1, 2 .");
        random.shuffle(&mut entries);
    }
}

#[test]
fn scoped_contexts_reach_the_values_of_maps() {
    let cases = [
        (r#""@index""#, r#"{"k": {"@id": "a:o", "n": 1}}"#, ":s :m :o . :o :inner 1 ."),
        (r#""@id""#, r#"{"a:o": {"n": 1}}"#, ":s :m :o . :o :inner 1 ."),
        (r#"["@graph", "@id"]"#, r#"{"a:g": {"n": 1}}"#, ":s :m :g . :g { [] :inner 1 }"),
        (r#"["@graph", "@index"]"#, r#"{"k": {"n": 1}}"#, ":s :m _:g . _:g { [] :inner 1 }"),
    ];
    for (container, map, statements) in cases {
        let term = format!(r#""m": {{"@container": {container}, "@context": {{"n": "a:inner"}}}}"#);
        for context in [term.clone(), format!(r#""T": {{"@context": {{{term}}}}}"#)] {
            let context = format!(r#""@context": {{"@vocab": "a:", {context}}}"#);
            let json = format!(r#"{{"m": {map}, "@type": "T", "@id": "a:s", {context}}}"#);
            assert_gives(&json, &format!(":s a :T . {statements}"));
        }
    }
}

#[test]
fn a_scoped_context_applies_once_and_no_further_than_its_scope() {
    let with = |context: &str, rest: &str| {
        format!(r#"{{"@context": {{"@vocab": "a:", {context}}}, "@id": "a:s", {rest}}}"#)
    };
    let relative = with(r#""p": {"@context": {"@vocab": "x/"}}"#, r#""p": {"q": 1}"#);
    assert_gives(&relative, ":s :p [ <a:x/q> 1 ] .");
    let types = with(
        r#""m": {"@container": "@type"}, "A": {"@context": {"n": "a:inner"}}"#,
        r#""m": {"A": {"n": {"n": 1}}, "B": {"n": 2}}"#,
    );
    assert_gives(&types, ":s :m [ a :A ; :inner [ :n 1 ] ], [ a :B ; :n 2 ] .");
}

#[test]
fn a_list_term_makes_one_list_of_each_array() {
    let cases = [
        (r#"{"@list": [[1], [], [[2]]]}"#, "((1) () ((2)))"),
        (r#"{"@set": [1, null, 2]}"#, "(1 2)"),
        (r#"[{"@set": [1]}, {"@list": [2]}]"#, "((1) (2))"),
        (r#"{"@value": 1}"#, "(1)"),
    ];
    for (value, list) in cases {
        let context = r#""@context": {"a:p": {"@container": "@list"}}"#;
        assert_gives(&format!(r#"{{{context}, "a:p": {value}}}"#), &format!("[] :p {list} ."));
    }
}

#[test]
fn numbers_and_json_literals_are_canonical() {
    let cases = [
        ("-999999999999999999999", "-999999999999999999999", "integer"),
        ("9007199254740993", "9007199254740993", "integer"),
        ("1.250e2", "125", "integer"),
        ("-0.0e99999999999", "0", "integer"),
        ("1000000000000000000000", "1.0E21", "double"),
        ("-0.00120", "-1.2E-3", "double"),
        ("0.30000000000000004", "3.0E-1", "double"),
        ("-1e999", "-INF", "double"),
    ];
    for (number, text, datatype) in cases {
        let expected = format!("[] :p '{text}'^^<{XSD}{datatype}> .");
        assert_gives(&format!(r#"{{"a:p": {number}}}"#), &expected);
    }
    let value = r#"{"\ufb01": [1E21, 1.0, -0], "\ud83d\ude00": "\u00e9\/", "": null}"#;
    assert_gives(
        &format!(r#"{{"a:p": {{"@value": {value}, "@type": "@json"}}}}"#),
        &format!(r#"[] :p '{{"":null,"😀":"é/","ﬁ":[1e+21,1,0]}}'^^<{RDF}JSON> ."#),
    );
}

#[test]
fn an_error_has_its_code_and_column() {
    let cases = [
        (r#"{"@graph": [{}, {"@id": ^1}]}"#, "invalid @id value"),
        (r#"{"a:é": 1, "@context": {^"p": "q", "q": "p"}}"#, "cyclic IRI mapping"),
        (r#"{"@context": {"a:p": {"@context": {"@language": ^1}}}}"#, "invalid scoped context"),
        (r#"{"@context": [{}, ^"http://e/c"]}"#, "loading remote context failed"),
        (r#"{"@id": "a:s", ^"@id": "a:t"}"#, "colliding keywords"),
        (r#"[{}, {"a:p": ^{"@value": 1, "a:q": 2}}]"#, "invalid value object"),
        (r#"{"a:p": "^\ud800 "}"#, "loading document failed"),
        (r#"{"a:p": [1,^]}"#, "loading document failed"),
        (r#"{"a:p": 0^1}"#, "loading document failed"),
    ];
    for (marked, code) in cases {
        let text = format!("\n{}", marked.replace('^', ""));
        let error = syntax_error(loaded_with(text, |it| it.format(RdfFormat::JsonLd)));
        let column = marked.chars().position(|it| it == '^').unwrap() as u64 + 1;
        assert!(error.message.starts_with(&format!("{code}: ")), "{error}");
        assert_eq!((error.line, error.column), (2, column), "{marked}");
    }
    for text in [r#"{"@context": {"@vocab": ""}}"#, r#"{"a:p": {"@value": "", "@type": "t"}}"#] {
        assert_eq!(syntax_error(loaded(text)).remedy, Some(LoadRemedy::BaseIri));
    }
}

#[test]
fn an_invalid_term_is_reported_refused_or_kept() {
    let text = r#"{"@id": "a:s", "a:p": [1, {"@id": "a:b c"}], "other": 2}"#;
    let (found, reports) = with_reports(text, |it| it);
    assert_eq!(found.lines().count(), 1);
    assert!(reports[1].starts_with("the statement at line 1, column 27 of data (<a:b c>"));
    assert_eq!(syntax_error(loaded(text)).remedy, Some(LoadRemedy::Lenient));
    let (found, reports) = with_reports(text, |it| it.lenient(true));
    assert_eq!((found.lines().count(), reports.len()), (2, 1));
    let many = format!(r#"{{"@id": "a: ", "a:p": {:?}}}"#, Vec::from_iter(0..50));
    let (_, reports) = with_reports(&many, |it| it);
    assert!(reports.len() == 21 && reports[20].ends_with("(30)"), "{reports:?}");
}

#[test]
fn slips_that_leave_no_doubt_are_read() {
    assert_gives(r#"{"a:p": {"@value": "x", "@type": ["a:t"]}}"#, "[] :p 'x'^^:t .");
    assert_gives(r#"{"a:p": {"@value": "x", "@language": ""}}"#, "[] :p 'x' .");
    assert_gives(r#"{"a:p": 1, "@context": {"@base": "unused/"}}"#, "[] :p 1 .");
}

#[test]
fn a_null_base_outranks_the_loads() {
    let text = r#"{"@context": {"@base": null}, "@id": "s", "a:p": {"@id": "a:o", "a:q": "x"}}"#;
    let (found, reports) = with_reports(text, |it| it.base_iri("http://e/"));
    assert_eq!(found, "<a:o> <a:q> \"x\" .\n");
    assert_eq!(reports, ["the unresolvable identifier \"s\" of data"]);
}

#[test]
fn a_dump_in_json_ld_loads_again() {
    let store = Store::temporary().unwrap();
    let text = format!(
        r#"<a:s> <a:p> "01"^^<{XSD}integer> <a:g> .
        <a:s> <a:p> "1.50"^^<{XSD}double> <a:g> .
        <a:g> <{RDF}type> "a\n\u0000\"🌊"@en .
        <a:g> <{RDF}type> <http://e/a/../b> .
        <a:s> <a:p> "{{ \"b\": 1.0, \"a\": 2 }}"^^<{RDF}JSON> ."#
    );
    loader(&store, text, None).run().unwrap();
    let mut dump = Vec::new();
    assert_eq!(store.snapshot().unwrap().dump(&mut dump, RdfFormat::JsonLd).unwrap(), 5);
    assert_eq!(loaded(dump).unwrap(), dumped(&store));
}
