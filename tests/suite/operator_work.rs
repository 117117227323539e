//! Operators beyond the basic graph pattern read few rows under the default planner.

use std::sync::LazyLock;

use triplet::Store;
use triplet_tests::stores::{query, store_of, trig};

use crate::answers::{numbered, rows};

const ITEMS: u64 = 20_000;

/// Items form chains of ten. Every other one has a twin of equal weight, and three are marked.
static STORE: LazyLock<Store> = LazyLock::new(|| {
    let mut data = ":i00100 :mark :yes . :i10001 :mark :yes . :i19000 :mark :yes . ".to_owned();
    for n in 0..ITEMS {
        data += &format!(":i{n:05} :size {n} ; :name 'n{n:05}' ; :label 'n{n:05}'@en ; ");
        data += &format!(":made '{:04}-06-01'^^xsd:date . ", n / 4);
        if n % 10 < 9 {
            data += &format!(":i{n:05} :next :i{:05} . ", n + 1);
        }
        if n % 2 == 0 {
            data += &format!(":i{n:05} :twin :t{n:05} . :t{n:05} :weight {n}.0 . ");
        }
    }
    store_of(&trig(&data))
});

/// Each case is what follows `SELECT *`, and its number of solutions.
fn assert_reads_under(bound: u64, cases: &[(&str, u64)]) {
    let faults = Vec::from_iter(cases.iter().filter_map(|&(pattern, expected)| {
        let query = query(&format!("SELECT * {pattern}"), "auto");
        let found = rows(&STORE, &query).unwrap().len() as u64;
        let plan = STORE.analyze(&query).unwrap();
        let read = plan.rows_read().unwrap();
        (found != expected || read >= bound)
            .then(|| format!("{pattern}: {found} solutions of {expected}, {read} read\n{plan}"))
    }));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn assert_reads_little(cases: &[(&str, u64)]) {
    assert_reads_under(ITEMS / 10, cases);
}

#[test]
fn optional_minus_and_exists_look_up_a_few_rows() {
    assert_reads_little(&[
        ("{ ?i :mark :yes OPTIONAL { ?i :twin ?t } }", 3),
        ("{ ?i :mark :yes OPTIONAL { ?i :twin ?t . ?t :weight ?w FILTER(?w > 100) } }", 3),
        ("{ ?i :mark :yes OPTIONAL { ?i :twin ?t OPTIONAL { ?t :weight ?w } } }", 3),
        ("{ ?i :mark :yes OPTIONAL { { ?i :twin ?t } UNION { ?t :next ?i } } }", 3),
        ("{ ?i :mark :yes OPTIONAL { ?i :next+ ?j } }", 26),
        ("{ ?i :size ?s OPTIONAL { ?i :twin ?t } ?i :mark :yes }", 3),
        ("{ ?i :mark :yes MINUS { ?i :twin ?t } }", 1),
        ("{ ?i :mark :yes MINUS { ?i :twin ?t . ?t :weight ?w } }", 1),
        ("{ ?i :mark :yes FILTER EXISTS { ?i :twin/:weight ?w } }", 2),
        ("{ ?i :mark :yes FILTER NOT EXISTS { ?j :next ?i } }", 2),
        ("{ ?i :mark :yes ; :size ?s FILTER EXISTS { ?i :twin/:weight ?w FILTER(?w = ?s) } }", 2),
        ("{ ?i :mark :yes BIND(EXISTS { ?i :twin ?t } AS ?has) }", 3),
        ("{ ?i :size ?s FILTER EXISTS { ?i :mark :yes } }", 3),
    ]);
}

#[test]
fn optional_minus_and_exists_read_large_inputs_once() {
    assert_reads_under(
        4 * ITEMS,
        &[
            ("{ ?i :size ?s OPTIONAL { ?i :twin ?t . ?t :weight ?w } }", ITEMS),
            ("{ ?i :size ?s OPTIONAL { ?t :weight ?w FILTER(?w = ?s) } }", ITEMS),
            ("{ ?i :size ?s MINUS { ?j :next ?i } }", ITEMS / 10),
            ("{ ?i :size ?s MINUS { ?t :weight ?w } }", ITEMS),
            ("{ ?i :size ?s FILTER EXISTS { ?t :weight ?w } }", ITEMS),
            ("{ ?i :size ?s FILTER NOT EXISTS { ?t :weight ?w FILTER(?w = ?s) } }", ITEMS / 2),
            ("{ ?i :size ?s FILTER(?s = 1 || EXISTS { ?i :twin ?t }) }", ITEMS / 2 + 1),
        ],
    );
}

#[test]
fn range_and_prefix_filters_are_id_ranges() {
    assert_reads_little(&[
        ("{ ?i :size ?s FILTER(?s >= 500 && ?s < 510) }", 10),
        ("{ ?i :size ?s FILTER(19989.5 < ?s) }", 10),
        ("{ ?i :size ?s FILTER(?s < 5 || ?s > 19994) }", 10),
        ("{ ?i :size ?s FILTER(?s = 7e0) }", 1),
        ("{ ?i :size ?s FILTER(?s IN (7, 9000, 19000.0)) }", 3),
        ("{ ?i :made ?d FILTER(?d >= '4998-01-01'^^xsd:date) }", 8),
        ("{ ?i :name ?n FILTER(?n > 'n19989') }", 10),
        ("{ ?i :name ?n FILTER(STRSTARTS(?n, 'n1234')) }", 10),
        ("{ ?i :label ?n FILTER(STRSTARTS(?n, 'n1234')) }", 10),
        ("{ ?i :label ?n FILTER(STRSTARTS(STR(?n), 'n1234')) }", 10),
        ("{ ?i :name ?n FILTER(REGEX(?n, '^n1234')) }", 10),
        ("{ ?i :size ?s FILTER(STRSTARTS(STR(?i), 'http://example.org/i1234')) }", 10),
        ("{ ?i :label ?n FILTER(LANG(?n) = 'de') }", 0),
        ("{ ?i :size ?s FILTER(isIRI(?s)) }", 0),
    ]);
}

#[test]
fn filters_are_split_and_pushed_down() {
    assert_reads_little(&[
        ("{ ?i :size ?s ; :name ?n FILTER(?s < 10 && CONTAINS(?n, '7')) }", 1),
        ("{ ?i :size ?s OPTIONAL { ?i :twin ?t } FILTER(?s < 10 && !BOUND(?t)) }", 5),
        ("{ ?i :size ?s OPTIONAL { ?i :twin ?t } FILTER(?t = :t00010) }", 1),
        ("{ ?i :size ?s MINUS { ?i :twin ?t } FILTER(?s < 10) }", 5),
        ("{ { ?i :size ?s } UNION { ?i :weight ?s } FILTER(?s < 10) }", 15),
        ("{ { SELECT DISTINCT ?s { ?i :size ?s } } FILTER(?s < 10) }", 10),
        ("{ { SELECT ?s (COUNT(*) AS ?n) { ?i :size ?s } GROUP BY ?s } FILTER(?s < 10) }", 10),
        ("{ ?i :size ?s BIND(?s + 1 AS ?more) FILTER(?s < 10) }", 10),
        ("{ ?i ?p ?o FILTER(?p = :mark) }", 3),
        ("{ ?i :next* ?j FILTER(?i = :i00100) }", 10),
    ]);
}

#[test]
fn an_equality_is_a_join() {
    assert_reads_little(&[
        ("{ ?i :mark :yes . ?j :size ?s FILTER(?i = ?j) }", 3),
        ("{ ?i :mark :yes ; :name ?a . ?j :name ?b FILTER(sameTerm(?a, ?b)) }", 3),
        ("{ ?i :mark :yes OPTIONAL { ?j :twin ?t FILTER(?j = ?i) } }", 3),
        ("{ ?i :mark :yes FILTER NOT EXISTS { ?j :twin ?t FILTER(sameTerm(?i, ?j)) } }", 1),
    ]);
    // A cross product reads no more than a join does, so only the plan tells them apart.
    for (condition, expected) in [("?s = ?w", ITEMS / 2), ("?w = ?s && ?s != 2", ITEMS / 2 - 1)] {
        let sparql = format!("SELECT * {{ ?i :size ?s . ?t :weight ?w FILTER({condition}) }}");
        let query = query(&sparql, "auto");
        let plan = STORE.explain(&query).unwrap().to_string();
        assert!(plan.contains("hash join") && !plan.contains("cross"), "{plan}");
        assert_eq!(rows(&STORE, &query).unwrap().len() as u64, expected);
    }
}

#[test]
fn limit_stops_every_operator_that_streams() {
    assert_reads_little(&[
        ("{ ?i :size ?s OPTIONAL { ?i :twin ?t } } LIMIT 5", 5),
        ("{ ?i :size ?s MINUS { ?i :twin ?t } } LIMIT 5", 5),
        ("{ ?i :size ?s FILTER NOT EXISTS { ?i :twin ?t } } LIMIT 5", 5),
        ("{ { ?i :size ?s } UNION { ?i :name ?s } } LIMIT 5", 5),
        ("{ ?i :size ?s FILTER(?s / 2 != 1) BIND(STR(?s) AS ?text) } OFFSET 5 LIMIT 5", 5),
        ("{ ?i :twin ?t . ?t :weight ?w } LIMIT 5", 5),
        ("{ ?i :next+ ?j } LIMIT 5", 5),
        ("{ ?i :next* ?j } LIMIT 5", 5),
        ("{ { SELECT ?i { ?i :size ?s } LIMIT 5 } ?i :name ?n }", 5),
        ("{ ?i :size ?s } ORDER BY ?s LIMIT 0", 0),
    ]);
}

#[test]
fn order_by_with_a_limit_keeps_only_the_top() {
    let sorted = "SELECT ?s { ?i :size ?s ; :made ?d ; :name ?n } ORDER BY DESC(?d) ?n";
    let [all, top] = ["", "OFFSET 3 LIMIT 2"]
        .map(|slice| query(&format!("{sorted} {slice}"), "auto").memory(1 << 20));
    assert_eq!(rows(&STORE, &top).unwrap(), ["19999", "19992"]);
    let [all, top] = [all, top].map(|it| STORE.analyze(&it).unwrap().spilled_bytes().unwrap());
    assert!(all > 0 && top < all / 100, "{top} of {all} bytes were spilled");
}

#[test]
fn a_constant_from_values_or_bind_is_as_good_as_one_in_place() {
    for (pattern, expected) in [
        ("?i ?p ?o", 7),
        ("?i :next+ ?j", 9),
        ("?j ^:next* ?i", 10),
        ("?i (:next|:twin)+/:weight ?w", 5),
        ("?i !:size ?o", 6),
        ("{ ?i :size ?o } UNION { ?i :next+ ?o } UNION { ?i :twin/:weight ?o }", 11),
        ("{ ?i :size ?s OPTIONAL { ?i :next ?j } }", 1),
        ("{ SELECT ?i (COUNT(*) AS ?n) { ?i :next+ ?j } GROUP BY ?i }", 1),
    ] {
        assert_reads_little(&[
            (&format!("{{ VALUES ?i {{ :i00100 }} {pattern} }}"), expected),
            (&format!("{{ VALUES ?i {{ :i00100 :i19000 }} {pattern} }}"), 2 * expected),
            (&format!("{{ {pattern} }} VALUES ?i {{ :i00100 }}"), expected),
            (&format!("{{ BIND(:i00100 AS ?i) {pattern} }}"), expected),
        ]);
    }
}

#[test]
fn a_path_follows_a_long_chain_once() {
    let store = store_of(&trig(&numbered(":n# :next :n% .", " ", 100_000)));
    for (pattern, count) in [
        (":n0 :next+ ?end", "100000"),
        ("?start :next* :n100000", "100001"),
        (":n0 (:next/:next)+ ?end", "50000"),
        (":n0 :next+ :n100000", "1"),
    ] {
        let query = query(&format!("SELECT (COUNT(*) AS ?n) {{ {pattern} }}"), "auto");
        assert_eq!(rows(&store, &query).unwrap(), [count], "{pattern}");
        let read = store.analyze(&query).unwrap().rows_read().unwrap();
        assert!(read < 300_000, "{pattern} read {read} rows");
    }
}
