//! Each format gives back the rows that the iterator does, however many threads write them.

use std::io::Cursor;

use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};
use triplet::{RdfFormat, ResultsFormat, Store};
use triplet_tests::stores::{query, store_of, trig};

const AWKWARD: &str = r#"
    "tab\t", "line\r\n", "quote\" and \\", "a long text whose last bytes need escapes \u0001", "é"@fr,
    "", 1, -01, 1.50, .5, 1.e0, -.5E+3, "1"^^xsd:decimal, "1."^^xsd:decimal, "1.5"^^xsd:double,
    "INF"^^xsd:double, "+-1"^^xsd:integer, true, "1"^^xsd:boolean, "x"^^:type, _:node"#;

fn written(store: &Store, sparql: &str, format: ResultsFormat) -> Vec<u8> {
    let mut bytes = Vec::new();
    store.execute(&query(sparql, "auto")).unwrap().write(&mut bytes, format).unwrap();
    bytes
}

#[test]
fn tsv_and_json_read_back_the_same() {
    let numbered: String = (0..300).map(|n| format!(":s{n} :n {n} . ")).collect();
    let store = store_of(&trig(&format!("{numbered} :s0 :p {AWKWARD} .")));
    for pattern in ["?s :absent ?o", "", "?s :n ?n . ?t :p ?o OPTIONAL { ?s :p ?gap }"] {
        let sparql = format!("SELECT ?gap ?s ?o ?n {{ {pattern} }}");
        let expected = store.execute(&query(&sparql, "auto")).unwrap().into_solutions().unwrap();
        let expected = Vec::from_iter(expected.map(Result::unwrap));
        for (ours, theirs) in [
            (ResultsFormat::Tsv, QueryResultsFormat::Tsv),
            (ResultsFormat::Json, QueryResultsFormat::Json),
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
