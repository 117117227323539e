//! What a subquery inside `EXISTS` sees, and what `HAVING` and `DESCRIBE` do.

use triplet::model::NamedNode;
use triplet_tests::stores::{query, store_of, trig};

use crate::exactness::assert_answers;

const SCORES: &str = ":a :score 1, 2, 3 ; :wants 3 . :b :score 5 ; :wants 2 . :c :wants 0 .
    :g { :a :score 1, 2 . :b :wants 1 } :h { :a :wants 1 }";

#[test]
fn exists_binds_what_a_subquery_selects_before_its_modifiers() {
    let cases = [
        ("SELECT ?s { ?s :score ?x } LIMIT 1", ":a, :b"),
        ("SELECT ?s { ?s :score ?x } OFFSET 1", ":a"),
        ("SELECT DISTINCT ?s { ?s :score ?x } OFFSET 1", ""),
        ("{ SELECT ?s ?x { ?s :score ?x } ORDER BY DESC(?x) LIMIT 1 } FILTER(?x = ?w)", ":a"),
        ("SELECT ?s ?w { ?s :score ?x FILTER(?x > ?w) }", ":b"),
        ("SELECT ?s { ?s :score ?x FILTER(?x > ?w) }", ""),
        ("SELECT ?s { { SELECT ?s { ?s :score ?x } LIMIT 2 } } OFFSET 1", ":a"),
        ("SELECT ?s ?w { ?s :score ?x FILTER(?x < ?w) } GROUP BY ?s ?w HAVING(COUNT(*) = 2)", ":a"),
        ("SELECT (COUNT(*) AS ?w) { ?s :score 1, ?x }", ":a"),
        ("SELECT (SUM(?x) AS ?w) { ?t :score ?x FILTER(?x > ?w) }", ""),
        ("SELECT (COUNT(*) AS ?w) { ?t :score ?x FILTER(?w > 0 && ?x <= ?w) }", ":a, :b, :c"),
    ];
    for (inner, expected) in cases {
        assert_answers(
            SCORES,
            &[(&format!("?s {{ ?s :wants ?w FILTER EXISTS {{ {inner} }} }}"), expected)],
        );
    }
}

#[test]
fn each_graph_has_its_own_aggregates_even_of_no_rows() {
    assert_answers(
        SCORES,
        &[
            (
                "?g ?n ?t ?m { GRAPH ?g { SELECT (COUNT(*) AS ?n) (SUM(?x) AS ?t) (MAX(?x) AS ?m) { ?s :score ?x } } }",
                ":g 2 3 2, :h 0 0 -",
            ),
            ("?g ?t { GRAPH ?g { SELECT (SUM(?s) AS ?t) { ?s :score ?x } } }", ":g -, :h 0"),
            (
                "?g ?s { GRAPH ?g { ?s ?p 1 FILTER EXISTS { SELECT ?s { ?s ?q ?x } OFFSET 1 } } }",
                ":g :a",
            ),
        ],
    );
}

#[test]
fn having_sees_the_names_that_select_gives() {
    assert_answers(
        SCORES,
        &[
            ("?s (SUM(?x) AS ?t) { ?s :score ?x } GROUP BY ?s HAVING(?t > 5)", ":a 6"),
            (
                "?s (SUM(?x) AS ?x) { ?s :score ?x } GROUP BY ?s HAVING(?x < 6) (SUM(?x) > 1)",
                ":b 5",
            ),
            (
                "(COUNT(*) AS ?n) (?n * 2 AS ?m) { ?s :score ?x } HAVING(?m = 8) ORDER BY ?n LIMIT 1",
                "4 8",
            ),
            (
                "?s (MIN(?x) AS ?m) { ?s :score ?x } GROUP BY ?s HAVING EXISTS { ?s :score ?m FILTER(?m > 1) }",
                ":b 5",
            ),
            (
                "?s (MAX(?x) AS ?m) { ?s :score ?x } GROUP BY ?s HAVING(?m > 1) VALUES ?s { :a }",
                ":a 3",
            ),
            ("?s (?w + 1 AS ?v) { ?s :wants ?w } HAVING(?v = 3)", ":b 3"),
            (
                "?s { { SELECT ?s (COUNT(*) AS ?n) { ?s :score ?x } GROUP BY ?s HAVING(?n = 1) } }",
                ":b",
            ),
        ],
    );
}

#[test]
fn describe_keeps_what_it_names_without_a_solution() {
    let store = store_of(&trig(SCORES));
    let count = |query| store.execute(&query).unwrap().into_triples().unwrap().count();
    assert_eq!(count(query("DESCRIBE :b :c ?x { ?x :none ?y }", "auto")), 3);
    assert_eq!(count(query("DESCRIBE :c ?x { ?x :score 5 } ORDER BY ?x", "auto")), 3);
    assert_eq!(count(query("DESCRIBE :c { ?x :score 5 } LIMIT 0", "auto")), 1);
    let c = NamedNode::new_unchecked("http://example.org/c");
    assert_eq!(count(query("DESCRIBE ?x { ?x :none ?y }", "auto").substitute("x", c)), 1);
}
