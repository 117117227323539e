//! Answers that stores often get wrong, stated by hand rather than by the oracle.

use triplet_tests::planners::planners;
use triplet_tests::stores::{query, store_of, trig};

use crate::answers::{rows, sorted_rows};

/// Each case is a query after `SELECT`, and its rows. They are sorted unless it orders them.
pub(crate) fn assert_answers(data: &str, cases: &[(&str, &str)]) {
    let (store, mut faults) = (store_of(&trig(data)), Vec::new());
    for &(sparql, expected) in cases {
        let run = if sparql.contains("ORDER BY") { rows } else { sorted_rows };
        faults.extend(planners().into_iter().find_map(|planner| {
            let found = run(&store, &query(&format!("SELECT {sparql}"), planner));
            let found = found.map_or_else(|error| error.to_string(), |rows| rows.join(", "));
            (found != expected).then(|| format!("{planner}: {sparql}: {found}, not {expected}"))
        }));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn patterns_match_terms_and_equality_compares_values() {
    assert_answers(
        ":a :p 1 . :b :p 01 . :c :p '1'^^xsd:int . :d :p 1.0 . :e :p 'abc'^^xsd:integer .
         :f :q 'x'@EN-gb .",
        &[
            ("?o { ?s :p ?o }", "01, 1, 1.0^decimal, 1^int, abc"),
            ("?s { ?s :p 01 }", ":b"),
            ("?s { VALUES ?o { 1 } ?s :p ?o }", ":a"),
            ("?s { ?s :p ?o FILTER(sameTerm(?o, 1)) }", ":a"),
            ("?s { ?s :p ?o FILTER(?o = 1) }", ":a, :b, :c, :d"),
            ("?s { :b :p ?x . ?s :p ?x }", ":b"),
            (
                "?s ?y { :b :p ?x . ?s :p ?y FILTER(?x = ?y && ?s > :z || ?y = ?x && ?s = :c) }",
                ":c 1^int",
            ),
            ("?y { :b :p ?x . ?s :p ?y FILTER(?x = ?y) }", "01, 1, 1.0^decimal, 1^int"),
            ("(COUNT(DISTINCT ?o) AS ?n) { ?s :p ?o }", "5"),
            ("?s { ?s :p 'abc'^^xsd:integer }", ":e"),
            ("?s { ?s :p ?o FILTER(?o != 1 || !(?o < 2)) }", ""),
            ("(?o + 0 AS ?n) (STR(?o) AS ?t) (isNumeric(?o) AS ?is) { :e :p ?o }", "- 'abc' false"),
            ("?o { ?s :q 'x'@en-GB, ?o }", "'x'@en-gb"),
        ],
    );
}

#[test]
fn a_computed_term_joins_groups_and_repeats_a_stored_one() {
    let both = "{ { :b :p ?v } UNION { :a :p ?o BIND(?o + 1 AS ?v) } }";
    assert_answers(
        ":a :p 1 . :b :p 2 ; :next :c . :c :p 02 . :d :name 'b' .",
        &[
            ("?s { :a :p ?o BIND(?o + 1 AS ?v) ?s :p ?v }", ":b"),
            ("?s { { SELECT (COUNT(*) - 1 AS ?v) { ?x :p ?y } } ?s :p ?v }", ":b"),
            ("?e { :d :name ?n BIND(IRI(CONCAT(STR(:), ?n)) AS ?s) ?s :next+ ?e }", ":c"),
            ("?s { ?s :p ?v MINUS { :a :p ?o BIND(?o * 2 AS ?v) } }", ":a, :c"),
            (&format!("DISTINCT ?v {both}"), "2"),
            (&format!("?v (COUNT(*) AS ?n) {both} GROUP BY ?v"), "2 2"),
            ("?v { VALUES ?v { 'b!' } { :d :name ?n BIND(CONCAT(?n, '!') AS ?v) } }", "'b!'"),
        ],
    );
}

#[test]
fn a_variable_is_seen_only_in_its_scope() {
    assert_answers(
        ":a :p 1 ; :q 2 ; :r 3 . :b :p 2 .",
        &[
            ("?s { ?s :p ?v { FILTER(?v = 1) } }", ""),
            ("?s { ?s :p ?v { ?s :q ?w FILTER(!BOUND(?v)) } }", ":a"),
            ("?s ?w { ?s :p ?v OPTIONAL { ?s :q ?w FILTER(?v = 1) } }", ":a 2, :b -"),
            ("?s ?w { ?s :p ?v OPTIONAL { { ?s :q ?w FILTER(?v = 1) } } }", ":a -, :b -"),
            ("?s { :a :p ?v { ?s :r ?w OPTIONAL { ?s :q ?v } } }", ""),
            ("?s { VALUES ?v { 1 } { ?s :p ?w OPTIONAL { ?s :q ?v } } }", ":b"),
            ("?s { BIND(1 AS ?v) { ?s :p ?w OPTIONAL { ?s :q ?v } } }", ":b"),
            ("?s { ?s :p ?w OPTIONAL { ?s :q ?v } } VALUES ?v { 1 }", ":b"),
            ("?w { :a :p ?v { BIND(?v AS ?w) } }", "-"),
            ("?s ?n { ?s :q ?v { SELECT (COUNT(?v) AS ?n) { ?s :p ?v } } }", ":a 2"),
            ("?s { ?s :p ?v MINUS { ?x :q ?y } }", ":a, :b"),
            ("?s { ?s :p ?v FILTER NOT EXISTS { ?x :q ?y } }", ""),
        ],
    );
}

#[test]
fn an_equality_alone_ties_an_optional_part_or_a_test() {
    let left = "VALUES (?k ?v) { (1 1) (1 1) (2 :a) (3 UNDEF) (4 'NaN'^^xsd:double) (5 7) }";
    let cases = [
        (
            "?s",
            "OPTIONAL { ?s :p ?w FILTER(?w = ?v && ?s != :c) }",
            "1 :a, 1 :a, 1 :b, 1 :b, 2 :d, 3 -, 4 -, 5 -",
        ),
        ("?s", "OPTIONAL { ?s :p ?w FILTER(?s = ?v) }", "1 -, 1 -, 2 :a, 3 -, 4 -, 5 -"),
        (
            "?s",
            "OPTIONAL { ?s :p ?w FILTER(sameTerm(?v, ?w)) }",
            "1 :a, 1 :a, 2 :d, 3 -, 4 :e, 5 -",
        ),
        ("", "FILTER EXISTS { ?s :p ?w FILTER(?w = ?v) }", "1, 1, 2"),
        ("", "FILTER NOT EXISTS { ?s :p ?w FILTER(?w = ?v) }", "3, 4, 5"),
        (
            "?s",
            "BIND(EXISTS { ?x :p ?w FILTER(?x = ?v) } AS ?s) FILTER(?k IN (2, 3))",
            "2 true, 3 false",
        ),
    ]
    .map(|(selected, part, rows)| (format!("?k {selected} {{ {left} {part} }}"), rows));
    assert_answers(
        ":a :p 1 . :b :p 1.0 . :c :p 01 . :d :p :a . :e :p 'NaN'^^xsd:double .",
        &cases.each_ref().map(|(sparql, rows)| (sparql.as_str(), *rows)),
    );
}

#[test]
fn graph_evaluates_its_pattern_in_each_graph_apart() {
    assert_answers(
        ":a :p :z . :g { :a :p :b . :b :p :c . :a :q 1 } :h { :a :p :d . :c :p :e } :k { :x :q 1 }",
        &[
            ("?g ?n { GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?s :p ?o } } }", ":g 2, :h 2, :k 0"),
            (
                "?g ?o { GRAPH ?g { SELECT ?o { ?s :p ?o } ORDER BY ?o LIMIT 1 } } ORDER BY ?g",
                ":g :b, :h :d",
            ),
            ("?g ?o { GRAPH ?g { SELECT ?o { ?g :q ?o } } }", ":g 1, :k 1"),
            ("?g ?o { GRAPH ?g { :a :p+ ?o } }", ":g :b, :g :c, :h :d"),
            ("?g { GRAPH ?g { :absent :p* ?o } }", ":g, :h, :k"),
            ("?g ?o { GRAPH ?g { :a :p ?o MINUS { ?x :q ?y } } }", ":g :b, :h :d"),
            ("?g ?s { GRAPH ?g { ?s :p ?o MINUS { ?s :q ?y } } }", ":g :b, :h :a, :h :c"),
            ("?g { GRAPH ?g { FILTER(!BOUND(?g)) } }", ":g, :h, :k"),
            ("(COUNT(*) AS ?n) { GRAPH :absent { } }", "0"),
            ("?o FROM :g FROM :h { :b :p+ ?o }", ":c, :e"),
            ("?g FROM NAMED :h { GRAPH ?g { :a :p ?o } }", ":h"),
            ("?o FROM NAMED :h { :a :p ?o }", ""),
        ],
    );
}

#[test]
fn paths_of_no_steps_with_repeats_and_in_cycles() {
    assert_answers(
        ":a :p :b ; :q :b . :b :p :c . :c :p :a .",
        &[
            ("?o { :absent :p* ?o }", ":absent"),
            ("?s { ?s :unknown? 'absent' }", "'absent'"),
            ("(COUNT(*) AS ?n) { :absent :p* :absent }", "1"),
            ("(COUNT(*) AS ?n) { :absent :p* :other }", "0"),
            ("?o { :absent :p+ ?o }", ""),
            ("?o { :absent (:p?)+ ?o }", ":absent"),
            // With a variable at each end, the path ranges over the nodes of the graph.
            ("?o { VALUES ?s { :absent } ?s :p* ?o }", ""),
            ("?s { ?s :unknown* ?s }", ":a, :b, :c"),
            ("?o { :a :p|:q ?o }", ":b, :b"),
            ("?o { :a (:p|:q)/:p ?o }", ":c, :c"),
            ("?o { :a !:r ?o }", ":b, :b"),
            ("?o { :a (:p|:q)? ?o }", ":a, :b"),
            ("?o { :a (:p|:q)+ ?o }", ":a, :b, :c"),
            ("?s { ?s :p+ ?s }", ":a, :b, :c"),
            ("(COUNT(*) AS ?n) { ?s ((:p|^:p)*)* ?o }", "9"),
        ],
    );
}

#[test]
fn aggregates_over_no_rows() {
    assert_answers(
        ":a :p 1 .",
        &[
            ("(COUNT(*) AS ?a) (SUM(?o) AS ?b) (AVG(?o) AS ?c) { ?s :none ?o }", "0 0 0"),
            (
                "(MAX(?o) AS ?a) (SAMPLE(?o) AS ?b) (GROUP_CONCAT(?o) AS ?c) { ?s :none ?o }",
                "- - ''",
            ),
            ("(COUNT(*) AS ?n) { ?s :none ?o } GROUP BY ?s", ""),
            ("(COUNT(*) AS ?n) { ?s :p ?o FILTER(false) } HAVING(COUNT(*) = 0)", "0"),
            ("?s (COUNT(?x) AS ?n) { ?s :p ?o OPTIONAL { ?s :none ?x } } GROUP BY ?s", ":a 0"),
        ],
    );
}

#[test]
fn mixed_terms_have_one_order() {
    let pattern = "?o { { ?s :p ?o } UNION { } }";
    let order = ["-", "_", ":z", "9.5^decimal", "10", "NaN^double", "true", "'1'", "'a'@en", "x"];
    let reversed = Vec::from_iter(order.iter().rev().copied());
    assert_answers(
        ":a :p 'x'^^xsd:integer, 'a'@en, '1', true, 'NaN'^^xsd:double, 10, 9.5, :z, [] .",
        &[
            (&format!("{pattern} ORDER BY ?o"), &order.join(", ")),
            (&format!("{pattern} ORDER BY DESC(?o)"), &reversed.join(", ")),
            (&format!("{pattern} ORDER BY COALESCE(?o) LIMIT 5"), &order[..5].join(", ")),
        ],
    );
}

#[test]
fn early_years_and_time_zones() {
    assert_answers(
        ":a :on '-0500-01-01'^^xsd:date . :b :on '-0044-03-15'^^xsd:date .
         :c :on '0000-02-29'^^xsd:date . :d :on '12000-01-01'^^xsd:date .
         :east :at '2000-01-02T01:00:00+14:00'^^xsd:dateTime . :utc :at '2000-01-01T11:00:00Z'^^xsd:dateTime .
         :west :at '2000-01-01T00:00:00-12:00'^^xsd:dateTime . :local :at '2000-01-01T11:30:00'^^xsd:dateTime .",
        &[
            ("(YEAR(?d) AS ?y) { ?s :on ?d } ORDER BY ?d", "-500, -44, 0, 12000"),
            ("?s { ?s :on ?d FILTER(?d < '-0043-01-01'^^xsd:date) }", ":a, :b"),
            ("?s { ?s :at ?t FILTER(?t = '2000-01-01T12:00:00+01:00'^^xsd:dateTime) }", ":east, :utc"),
            ("?s { ?s :at ?t FILTER(?t > '2000-01-01T11:00:00Z'^^xsd:dateTime) }", ":west"),
            ("?s { :utc :at ?u . ?s :at ?t FILTER(?t = ?u) }", ":east, :utc"),
            ("(DAY(?t) AS ?d) (TZ(?t) AS ?z) { :east :at ?t }", "2 '+14:00'"),
        ],
    );
}

#[test]
fn arithmetic_rounds_and_never_wraps() {
    assert_answers(
        ":a :p 9223372036854775807, 9223372036854775806 ; :q 0.1, 0.2 .
         :b :p 170141183460469231731687303715884105727, 1 .",
        &[
            ("?s (SUM(?o) AS ?n) { ?s :p ?o } GROUP BY ?s", ":a 18446744073709551613, :b -"),
            ("(?o * ?o * ?o AS ?n) { :a :p ?o }", "-, -"),
            ("(COUNT(*) AS ?n) { ?s :p ?o FILTER(?o + 2 < 0) }", "0"),
            ("(SUM(?o) AS ?n) { :a :q ?o }", "0.3^decimal"),
            ("((2 / 3) * 0.1 AS ?n) { }", "0.0666666666666666666666666667^decimal"),
            ("(10 - 3 - 2 AS ?a) (8 / 4 / 2 AS ?b) (TRUE AS ?c) { }", "5 1^decimal true"),
        ],
    );
}

#[test]
fn a_repeated_sequence_stays_only_at_a_node_of_the_graph() {
    assert_answers(
        ":a :q :b .",
        &[
            ("?x { ?x (:p*/:p?)+ :absent }", ""),
            ("?x { ?x (:p*/:p?)+ :b }", ":b"),
            ("?x { ?x (:p*/:p?)* :absent }", ":absent"),
            ("?x { :absent ((:p*/:p?)|^:p?)+ ?x }", ":absent"),
        ],
    );
}

#[test]
fn exists_binds_an_alias_before_its_subquery_is_limited() {
    let test = "EXISTS { SELECT (?c AS ?b) { ?s :p ?c } GROUP BY ?c ORDER BY ?b LIMIT 1 }";
    assert_answers(":a :p 1, 2 .", &[(&format!("?b {{ ?a :p ?b FILTER {test} }}"), "1, 2")]);
}

#[test]
fn a_path_of_no_steps_needs_its_graph() {
    assert_answers(
        ":a :in :g, :absent . :g { :b :p :c }",
        &[("?g ?x { :a :in ?g GRAPH ?g { :z :p? ?x } }", ":g :z")],
    );
}

#[test]
fn exists_binds_both_sides_of_minus() {
    let test = "EXISTS { ?a :q ?c MINUS { { ?a :r ?d } UNION { } } }";
    assert_answers(":a :p 1 ; :q 2 .", &[(&format!("?a {{ ?a :p ?b FILTER {test} }}"), "")]);
}

#[test]
fn a_join_on_an_expression_drops_the_rows_that_lack_it() {
    let store = store_of(&trig(":a :p :a ."));
    let sparql = "SELECT * { ?b :p ?a { ?a :q ?d } UNION { ?a :p ?b } FILTER(?d = ?b) }";
    let query = query(sparql, "auto").rewrite("push-down-filter", false);
    assert!(rows(&store, &query.rewrite("expression-join", true)).unwrap().is_empty());
}

#[test]
fn a_double_takes_up_an_overflow_wherever_it_stands() {
    let wide = format!("1{}", "0".repeat(40));
    for values in [format!("{wide} 1 0e0"), format!("0e0 {wide} 1")] {
        let sum = format!("(SUM(?x) AS ?n) {{ VALUES ?x {{ {values} }} }}");
        assert_answers("", &[(&sum, "1.0E40^double")]);
    }
    let least = "(xsd:integer(-1.7014118346046923e38) AS ?n) {}";
    assert_answers("", &[(least, &i128::MIN.to_string())]);
}
