//! What a query is warned of, and what it is not.

use triplet::model::{Literal, NamedNode};
use triplet::{Update, Warning};
use triplet_tests::stores::query;

fn said(warnings: Vec<Warning>) -> String {
    Vec::from_iter(warnings.iter().map(Warning::to_string)).join("\n")
}

#[test]
fn each_likely_mistake_is_named_once() {
    for (sparql, expected) in [
        ("SELECT ?x ?s { ?s ?p ?o FILTER(?x) } ORDER BY ?x", "?x is used"),
        ("ASK { ?s ?p ?o { FILTER(?o > 1) } }", "?o is used"),
        ("ASK { BIND(?o AS ?x) ?s ?p ?o }", "?o is used"),
        ("ASK { ?s ?p ?o MINUS { ?s ?q ?x } FILTER(!BOUND(?x)) }", "?x is used"),
        ("ASK { { SELECT ?s { ?s ?p ?o } } FILTER(?o) }", "?o is used"),
        ("ASK { ?s ?p ?o FILTER EXISTS { SELECT ?s { FILTER(?o = ?s) } } }", "?o is used"),
        ("SELECT (SUM(?x) AS ?n) { ?s ?p ?o }", "?x is used"),
        ("SELECT ?x { ?s ?p ?o } GROUP BY ?x", "?x is used"),
        ("CONSTRUCT { ?s ?q ?o } { ?s ?p ?o }", "?q is used"),
        ("ASK { FILTER(:f(1) || :f(2)) }", "<http://example.org/f> is not a known function"),
        ("ASK { FILTER(xsd:datetime('')) }", "#datetime> is not a known function"),
        ("ASK { FILTER(xsd:integer(1, 2)) }", "takes 1 argument, not 2"),
        ("ASK { FILTER(REGEX('', 'a[')) }", "the regular expression \"a[\""),
        ("ASK { FILTER(REGEX('', 'a', 'g')) }", "the regular expression \"a\""),
        ("ASK { FILTER(REPLACE('', 'a*', 'b')) }", "the regular expression \"a*\""),
        ("ASK { FILTER(REPLACE('', 'a', '$')) }", "the regular expression \"a\""),
        ("ASK { FILTER(NOW() > '2020-01-01'^^xsd:dateTime) }", "\"2020-01-01\" is not a valid"),
    ] {
        let found = said(query(sparql, "auto").warnings());
        assert!(found.contains(expected) && found.lines().count() == 1, "{sparql}: {found}");
    }
}

#[test]
fn a_sound_query_has_none() {
    for sparql in [
        "SELECT * { FILTER(?o) ?s ?p ?o OPTIONAL { ?s ?q ?x FILTER(?x > ?o) } FILTER(!BOUND(?x)) }",
        "ASK { ?s ?p ?o FILTER NOT EXISTS { ?s ?q ?x { FILTER(?o > 1) } FILTER EXISTS { FILTER(?p) } } }",
        "ASK { ?s ?p ?o FILTER EXISTS { SELECT ?o { FILTER(?o) } } }",
        "SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s :p+ ?o } } GROUP BY ?g HAVING(?n > 1) ORDER BY ?n ?o",
        "SELECT ?x ?y { SERVICE :e { ?x ?p ?o FILTER(:theirs(?o)) } } VALUES ?y { 1 }",
        "SELECT (xsd:gYear('2000') AS ?y) { FILTER(REGEX('', '(', 'q')) }",
        "DESCRIBE :a",
    ] {
        assert_eq!(said(query(sparql, "auto").warnings()), "", "{sparql}");
    }
    let prepared =
        query("ASK { FILTER(:f(?given)) }", "auto").substitute("given", Literal::from(1));
    let prepared = prepared.function(NamedNode::new_unchecked("http://example.org/f"), |_| None);
    assert_eq!(prepared.warnings(), []);
}

#[test]
fn an_update_is_warned_of_its_templates() {
    let update =
        Update::parse("INSERT DATA { <p:a> <p:b> 1 }; DELETE { ?s ?p ?old } WHERE { ?s ?p ?o }");
    assert_eq!(said(update.unwrap().warnings()), "?old is used where nothing binds it");
}
