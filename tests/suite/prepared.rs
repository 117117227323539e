//! Substitution and custom functions, in each place where a query can use them.

use triplet::model::{Literal, NamedNode, Term};
use triplet::{Error, Store};
use triplet_tests::stores::{query, store_of, trig};

use crate::answers::sorted_rows;

fn store() -> Store {
    store_of(&trig(":a :p 1, 2 ; :next :b . :b :p 3 ; :next :c . :a { :c :p 4 }"))
}

fn node(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("http://example.org/{name}"))
}

#[test]
fn a_substitution_reaches_every_part_of_a_query() {
    let store = store();
    for (sparql, expected) in [
        ("SELECT ?x ?o { ?x :p ?o }", ":a 1, :a 2"),
        ("SELECT ?o { ?x :next+ ?o }", ":b, :c"),
        ("SELECT ?o { GRAPH ?x { ?s :p ?o } }", "4"),
        ("SELECT ?o { ?s :p ?o FILTER(?s != ?x) }", "3"),
        ("SELECT ?o { :b :p ?v OPTIONAL { ?x :next ?o } }", ":b"),
        ("SELECT ?s { ?s :next ?o FILTER NOT EXISTS { ?x :next ?s } }", ":a"),
        ("SELECT ?n { { SELECT (COUNT(*) AS ?n) { ?x :p ?o } } }", "2"),
        ("SELECT ?x (SUM(?o) AS ?n) { ?x :p ?o } GROUP BY ?x", ":a 3"),
        ("SELECT ?v { VALUES (?x ?v) { (:a 1) (:b 2) (UNDEF 3) } }", "1, 3"),
        ("SELECT (BOUND(?x) AS ?is) { }", "true"),
    ] {
        let query = query(sparql, "auto").substitute("?x", node("a"));
        assert_eq!(sorted_rows(&store, &query).unwrap().join(", "), expected, "{sparql}");
    }
    for (sparql, count) in [("CONSTRUCT { ?x :q ?o } { :b :p ?o }", 1), ("DESCRIBE ?x", 3)] {
        let results = store.execute(&query(sparql, "auto").substitute("x", node("a"))).unwrap();
        let subjects = results.into_triples().unwrap().map(|triple| triple.unwrap().subject);
        assert_eq!(Vec::from_iter(subjects), vec![node("a").into(); count], "{sparql}");
    }
}

#[test]
fn the_last_substitution_of_a_variable_holds() {
    let query = query("SELECT ?x ?o { ?x :p ?o }", "auto");
    let query = query.substitute("x", node("a")).substitute("x", node("b"));
    assert_eq!(sorted_rows(&store(), &query).unwrap(), [":b 3"]);
}

#[test]
fn a_blank_node_of_one_answer_can_be_asked_about() {
    let store = store_of(&trig(":a :p [ :q 1 ] . :b :p [ :q 2 ] ."));
    let answer = store.execute(&query("SELECT ?x { :b :p ?x }", "auto")).unwrap();
    let blank = answer.into_solutions().unwrap().next().unwrap().unwrap()["x"].clone();
    let query = query("SELECT ?o { ?x :q ?o }", "auto").substitute("x", blank);
    assert_eq!(sorted_rows(&store, &query).unwrap(), ["2"]);
}

#[test]
fn a_mistyped_variable_is_an_error() {
    let query = query("SELECT * { ?s :p ?name }", "auto").substitute("nmae", Literal::from(1));
    let outcome = sorted_rows(&store(), &query);
    assert!(matches!(&outcome, Err(Error::InvalidArgument(text)) if text.contains("?nmae")));
}

#[test]
fn a_custom_function_works_wherever_an_expression_does() {
    let double = |arguments: &[Term]| match arguments {
        [Term::Literal(it)] => Some(Literal::from(2 * it.value().parse::<i64>().ok()?).into()),
        _ => None,
    };
    let store = store();
    for (sparql, expected) in [
        ("SELECT ?o { ?s ?p ?o FILTER(:double(?o) > 2) }", "2, 3"),
        ("SELECT ?o { :a :p ?o BIND(:double(?o) AS ?d) :a :p ?d }", "1"),
        ("SELECT (SUM(:double(?o)) AS ?n) { ?s :p ?o }", "12"),
        ("SELECT ?o { ?s :p ?o } ORDER BY DESC(:double(?o)) LIMIT 1", "3"),
        ("SELECT (:double(?unbound) AS ?a) (:double(1, 2) AS ?b) (:other(1) AS ?c) { }", "- - -"),
    ] {
        let query = query(sparql, "auto").function(node("double"), double);
        assert_eq!(sorted_rows(&store, &query).unwrap().join(", "), expected, "{sparql}");
    }
}
