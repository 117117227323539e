//! Joins, sorts and extremes agree with `=` and `<`.

use fastrand::Rng;
use triplet_tests::stores::{PREFIXES, changed_store_of, query, store_of, trig};

use crate::answers::{numbered, rows, sorted_rows};
use crate::exactness::assert_answers;

#[test]
fn an_equality_join_gives_the_rows_of_its_filter() {
    let terms = "4194304, 33554432, 33554433, 33554434.0000000000001, '33554432'^^xsd:float,
        '33554436'^^xsd:float, 33554433e0, 18014399583223809, 18014399583223809e0, 0.1, 0.1e0,
        '0.1'^^xsd:float, 0, -0e0, 'NaN'^^xsd:double, true, '1'^^xsd:boolean, 'a', 'a'@en, :a,
        'x'^^xsd:int, 'PT1H'^^xsd:duration, 'PT60M'^^xsd:dayTimeDuration, '2000-01-01'^^xsd:date,
        '2000-01-01Z'^^xsd:date, '2000-01-01+00:00'^^xsd:date";
    let store = store_of(&trig(&format!(":a :p {terms} . :b :q {terms} .")));
    for test in ["?x = ?y", "sameTerm(?x, ?y)"] {
        let run = |test: &str| {
            let sparql = format!("SELECT ?x ?y {{ ?s :p ?x . ?t :q ?y FILTER({test}) }}");
            sorted_rows(&store, &query(&sparql, "auto")).unwrap()
        };
        assert!(run(test).len() >= 26);
        assert_eq!(run(test), run(&format!("IF({test}, true, false)")));
    }
}

#[test]
fn an_equality_join_pairs_no_neighbours() {
    for spelling in [
        "1700000000#",
        "1700000000000000#",
        "170000000000000000000000000000000000000000000#",
        "0.17000000000000000000#1",
        "'PT#S'^^xsd:dayTimeDuration",
        "'2000-01-01T00:00:00.#1Z'^^xsd:dateTime",
    ] {
        let terms = numbered(spelling, ", ", 500);
        let store = store_of(&trig(&format!(":a :p {terms} . :b :q {terms} .")));
        let sparql = query("SELECT * { ?s :p ?x . ?t :q ?y FILTER(?x = ?y) }", "auto");
        let plan = store.analyze(&sparql).unwrap().to_string();
        let join = plan.lines().find(|line| line.contains("hash join")).unwrap();
        assert!(join.contains("actual 500,"), "{spelling}: {join}");
    }
}

const DURATIONS: &str = ":a :takes 'PT50M'^^xsd:dayTimeDuration ; :rank 2 .
    :b :takes 'PT4H'^^xsd:duration ; :rank 2 . :c :takes 'PT240M'^^xsd:dayTimeDuration ; :rank 1 .
    :d :takes 'PT11H'^^xsd:dayTimeDuration ; :rank 1 . :e :takes 'P1M'^^xsd:yearMonthDuration ; :rank 1 .
    :f :takes '-P2D'^^xsd:duration ; :rank 1 . :g :takes 'x'^^<z:z> ; :rank 1 . :h :takes 7 ; :rank 1 .";

#[test]
fn durations_sort_by_value_wherever_they_are_held() {
    let quads = trig(DURATIONS);
    let changed = (0..6).map(|seed| changed_store_of(&quads, &mut Rng::with_seed(seed)));
    for store in changed.chain([store_of(&quads)]) {
        for (sparql, expected) in [
            ("?s { ?s :takes ?d ; :rank ?r } ORDER BY ?d ?r", ":h :g :f :a :c :b :d :e"),
            ("?s { ?s :takes ?d ; :rank ?r } ORDER BY ?d DESC(?r)", ":h :g :f :a :b :c :d :e"),
            ("?s { ?s :takes ?d } ORDER BY ?d LIMIT 4", ":h :g :f :a"),
            ("?s { ?s :takes ?d } ORDER BY DESC(?d) LIMIT 2", ":e :d"),
            ("?s { ?s :takes ?d } ORDER BY ?d OFFSET 6", ":d :e"),
            ("?s { ?s :takes ?d } ORDER BY DESC(?d * 2) LIMIT 2", ":e :d"),
            ("(STR(MIN(?d)) AS ?m) { ?s :takes ?d ; :rank 2 }", "'PT50M'"),
            ("(STR(MAX(?d)) AS ?m) { ?s :takes ?d FILTER(?s != :e) }", "'PT11H'"),
        ] {
            let found = rows(&store, &query(&format!("SELECT {sparql}"), "auto")).unwrap();
            assert_eq!(found.join(" "), expected, "{sparql}");
        }
    }
}

#[test]
fn durations_have_a_sum_and_an_average() {
    assert_answers(
        DURATIONS,
        &[
            (
                "(STR(SUM(?d)) AS ?t) (STR(AVG(?d)) AS ?m) { ?s :takes ?d ; :rank 2 }",
                "'PT4H50M' 'PT2H25M'",
            ),
            ("(SUM(?d) AS ?t) { VALUES ?s { :a :h } ?s :takes ?d }", "-"),
            ("(SUM(?d) AS ?t) { VALUES ?d { 0 'PT1S'^^xsd:duration } }", "-"),
        ],
    );
}

#[test]
fn an_update_deletes_a_term_that_it_computes() {
    let store = store_of(&trig(":a :p 1, 'x' ; :q 2, 'X', :x ."));
    let computed = ["?o + 1", "UCASE(?o)", "IRI(CONCAT(STR(:), ?o))"].map(|expression| {
        let update = format!(
            "{PREFIXES} DELETE {{ :a :q ?v }} WHERE {{ :a :p ?o BIND({expression} AS ?v) }}"
        );
        store.update(&update).unwrap().deleted
    });
    assert_eq!(computed, [1, 1, 1]);
}
