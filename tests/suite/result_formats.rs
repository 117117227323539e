//! Each format gives back the rows that the iterator does, however many threads write them.

use std::io::Cursor;

use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};
use triplet::model::{BlankNode, Literal, NamedNode, Term};
use triplet::{Error, RdfFormat, ResultsFormat, Store};
use triplet_tests::stores::{query, store_of, trig};

const AWKWARD: &str = r#"
    "tab\t", "line\r\n", "quote\" and \\", "a long text whose last bytes need escapes \u007f", "é"@fr,
    " ", " a\tb\n c ", "<&'>]]>", "\u0085\u2028\uFFFD\U0001F600", <a:b?c&d='e'>, "x"^^<a:b&c>,
    "", 1, -01, 1.50, .5, 1.e0, -.5E+3, "1"^^xsd:decimal, "1."^^xsd:decimal, "1.5"^^xsd:double,
    "INF"^^xsd:double, "+-1"^^xsd:integer, true, "1"^^xsd:boolean, "x"^^:type, _:node"#;

fn written(store: &Store, sparql: &str, format: ResultsFormat) -> Vec<u8> {
    let mut bytes = Vec::new();
    store.execute(&query(sparql, "auto")).unwrap().write(&mut bytes, format).unwrap();
    bytes
}

#[test]
fn tsv_json_and_xml_read_back_the_same() {
    let numbered: String = (0..300).map(|n| format!(":s{n} :n {n} . ")).collect();
    let store = store_of(&trig(&format!("{numbered} :s0 :p {AWKWARD} .")));
    for pattern in ["?s :absent ?o", "", "?s :n ?n . ?t :p ?o OPTIONAL { ?s :p ?gap }"] {
        let sparql = format!("SELECT ?gap ?s ?o ?n {{ {pattern} }}");
        let expected = store.execute(&query(&sparql, "auto")).unwrap().into_solutions().unwrap();
        let expected = Vec::from_iter(expected.map(Result::unwrap));
        for (ours, theirs) in [
            (ResultsFormat::Tsv, QueryResultsFormat::Tsv),
            (ResultsFormat::Json, QueryResultsFormat::Json),
            (ResultsFormat::Xml, QueryResultsFormat::Xml),
        ] {
            let bytes = written(&store, &sparql, ours);
            let parsed = QueryResultsParser::from_format(theirs).for_slice(&bytes).unwrap();
            let SliceQueryResultsParserOutput::Solutions(rows) = parsed else {
                panic!("a boolean")
            };
            assert!(Vec::from_iter(rows.map(Result::unwrap)) == expected, "{ours:?} of {sparql}");
        }
    }
}

#[test]
fn rows_that_were_read_are_not_written() {
    let store = store_of(&trig(":s :p 1, 2, 3 ."));
    let mut rows =
        store.query("SELECT ?o { ?s ?p ?o } ORDER BY ?o").unwrap().into_solutions().unwrap();
    rows.next().unwrap().unwrap();
    let mut bytes = Vec::new();
    triplet::QueryResults::Solutions(rows).write(&mut bytes, ResultsFormat::Csv).unwrap();
    assert_eq!(bytes, b"o\r\n2\r\n3\r\n");
}

#[test]
fn an_invalid_iri_cannot_end_its_brackets() {
    let (store, line) = (Store::temporary().unwrap(), "<a:s> <a:p> <a:b\\u003E\\u0009c> .\n");
    let loader = store.bulk_loader().reader("data", Cursor::new(line), RdfFormat::NTriples);
    loader.lenient(true).run().unwrap();
    for format in [ResultsFormat::NTriples, ResultsFormat::Turtle] {
        assert_eq!(written(&store, "CONSTRUCT WHERE { ?s ?p ?o }", format), line.as_bytes());
    }
    assert_eq!(
        written(&store, "SELECT ?o { ?s ?p ?o }", ResultsFormat::Tsv),
        b"?o\n<a:b\\u003E\\u0009c>\n"
    );
}

/// What a format writes of a term, which need not be valid, or its error.
fn alone(term: impl Into<Term>, format: ResultsFormat) -> Result<String, Error> {
    let term = term.into();
    let name = NamedNode::new_unchecked("http://example.org/term");
    let query =
        query("SELECT (:term() AS ?o) {}", "auto").function(name, move |_| Some(term.clone()));
    let mut bytes = Vec::new();
    let outcome = Store::temporary()?.execute(&query)?.write(&mut bytes, format);
    assert_eq!(outcome.is_err(), bytes.is_empty());
    outcome.map(|()| String::from_utf8(bytes).unwrap())
}

#[test]
fn xml_shields_what_a_reader_would_normalise() {
    let odd = NamedNode::new_unchecked("a:b\tc\nd\r ");
    for (term, expected) in [
        (Term::from(Literal::from("a\r\nb\rc\td")), ">a&#13;\nb&#13;c\td<"),
        (Literal::from("\n a b\t").into(), ">&#10;&#32;a b&#9;<"),
        (odd.clone().into(), "<uri>a:b\tc\nd&#13;&#32;</uri>"),
        (Literal::new_typed_literal("", odd).into(), r#"datatype="a:b&#9;c&#10;d&#13;&#32;""#),
    ] {
        let xml = alone(term, ResultsFormat::Xml).unwrap();
        assert!(xml.contains(expected), "{xml:?}");
    }
}

#[test]
fn a_format_names_the_character_that_it_cannot_carry() {
    let refuses = |term: Term, format, words: [&str; 2]| {
        let error = alone(term.clone(), format).unwrap_err();
        assert!(matches!(error, Error::Unsupported(_)));
        assert!(words.iter().all(|word| error.to_string().contains(word)), "{error}");
        let json = alone(term, ResultsFormat::Json).unwrap();
        json.parse::<serde_json::Value>().unwrap();
    };
    for character in ['\u{1}', '\u{b}', '\u{1f}', '\u{fffe}', '\u{ffff}'] {
        let code = format!("U+{:04X}", u32::from(character));
        let iri = NamedNode::new_unchecked(format!("http://example.org/{character}"));
        let literals = [Literal::from(iri.as_str()), Literal::new_typed_literal("", iri.clone())];
        for term in literals.into_iter().map(Term::from).chain([iri.into()]) {
            refuses(term, ResultsFormat::Xml, ["XML", &code]);
        }
    }
    refuses(Literal::from("\0").into(), ResultsFormat::Xml, ["XML", "U+0000"]);
    refuses(BlankNode::new_unchecked("a\tb").into(), ResultsFormat::Tsv, ["TSV", "U+0009"]);
    let tagged = Literal::new_language_tagged_literal_unchecked("a", "en\n");
    refuses(tagged.into(), ResultsFormat::Tsv, ["TSV", "U+000A"]);
}
