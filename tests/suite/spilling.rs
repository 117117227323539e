//! Past its memory budget, an operator spills and gives the same answer, or names the budget.

use std::sync::LazyLock;

use triplet::{Error, Store};
use triplet_tests::stores::{query, store_of, trig};

use crate::answers::{rows, sorted_rows};

const ITEMS: usize = 20_000;
const BUDGET: usize = 128 << 10;

static STORE: LazyLock<Store> = LazyLock::new(|| {
    let item = |n: usize| {
        let (size, weight) = (n * 7919 % 9_973, n * 31 % 15_013);
        format!(":i{n} :size {size} ; :weight {weight}.0 ; :next :i{} . ", n + 1)
    };
    store_of(&trig(&String::from_iter((0..ITEMS).map(item))))
});

fn assert_spills(operator: &str, sparql: &str) {
    let run = if sparql.contains("ORDER BY") { rows } else { sorted_rows };
    let (roomy, tight) = (query(sparql, "auto"), query(sparql, "auto").memory(BUDGET));
    assert_eq!(STORE.analyze(&roomy).unwrap().spilled_bytes(), Some(0), "{sparql}");
    let plan = STORE.analyze(&tight).unwrap();
    assert!(plan.to_string().contains(operator) && plan.spilled_bytes() > Some(0), "{plan}");
    let expected = run(&STORE, &roomy).unwrap();
    assert!(expected.len() > ITEMS / 10 && run(&STORE, &tight).unwrap() == expected, "{sparql}");
}

#[test]
fn a_sort_spills() {
    assert_spills("sort", "SELECT * { ?i :size ?s ; :weight ?w } ORDER BY DESC(?s) ?w ?i");
    assert_spills("sort", "SELECT * { ?i :size ?s ; :weight ?w } ORDER BY (?s * ?s) DESC(?i)");
    let text = "(CONCAT(STR(?w), 'é', STR(?i)) AS ?t)";
    assert_spills("sort", &format!("SELECT ?s {text} {{ ?i :size ?s ; :weight ?w }} ORDER BY ?t"));
    let page = "ORDER BY DESC(?s / 7) LIMIT 9000";
    assert_spills("top-k sort", &format!("SELECT ?s {text} {{ ?i :size ?s ; :weight ?w }} {page}"));
}

#[test]
fn a_hash_join_spills() {
    assert_spills("hash", "SELECT * { ?i :size ?s . ?j :weight ?w FILTER(?s = ?w) }");
    assert_spills("hash", "SELECT * { ?i :size ?s OPTIONAL { ?j :weight ?w FILTER(?s = ?w) } }");
    let some = "{ SELECT ?s ?i { ?i :size ?s FILTER(?s < 8000) } LIMIT 100000 }";
    assert_spills("hash", &format!("SELECT * {{ ?i :size ?s MINUS {some} }}"));
}

#[test]
fn pages_of_a_spilled_join_fit_together() {
    let join = "SELECT * { ?i :size ?s . ?j :size ?t FILTER(?s = ?t) } ORDER BY ?i";
    let page = |offset: usize| {
        let query = query(&format!("{join} OFFSET {offset} LIMIT 4001"), "auto").memory(BUDGET);
        rows(&STORE, &query).unwrap()
    };
    let pages = std::collections::HashSet::<String>::from_iter((0..3).flat_map(|n| page(4001 * n)));
    assert_eq!(pages.len(), 3 * 4001);
}

#[test]
fn grouping_spills() {
    let aggregates = "(COUNT(DISTINCT ?w) AS ?n) (MIN(?w) AS ?least) (SUM(?s) AS ?sum)";
    let pattern = "{ ?i :size ?s ; :weight ?w }";
    assert_spills("group", &format!("SELECT ?k {aggregates} {pattern} GROUP BY (?s + 1 AS ?k)"));
}

#[test]
fn a_list_keeps_the_order_of_its_subquery_when_it_spills() {
    let sorted = "{ SELECT * { ?i :size ?s } ORDER BY DESC(?i) }";
    let list = "(GROUP_CONCAT(STR(?i)) AS ?list)";
    assert_spills("group", &format!("SELECT ?s {list} {{ {sorted} }} GROUP BY ?s ORDER BY ?s"));
}

#[test]
fn grouping_sorted_rows_holds_few_groups_at_a_time() {
    let grouped = |key| {
        let aggregates = "(COUNT(*) AS ?n) (MAX(?i) AS ?last) (SUM(?s) AS ?sum)";
        query(&format!("SELECT ?k {aggregates} {{ ?i :size ?s }} GROUP BY ({key} AS ?k)"), "auto")
    };
    let expected = sorted_rows(&STORE, &grouped("?s + 0")).unwrap();
    assert_eq!(expected.len(), 9_973);
    let by_size = "SELECT ?s (COUNT(*) AS ?n) (MAX(?i) AS ?last) (SUM(?s) AS ?sum) { ?i :size ?s }";
    for batch in [1, 7, 256] {
        let tight = query(&format!("{by_size} GROUP BY ?s"), "auto").memory(BUDGET);
        let tight = tight.batch_size(batch);
        assert_eq!(STORE.analyze(&tight).unwrap().spilled_bytes(), Some(0));
        assert!(sorted_rows(&STORE, &tight).unwrap() == expected, "{batch}");
    }
}

#[test]
fn distinct_spills_and_keeps_the_order() {
    let distinct = "SELECT DISTINCT ?s ?w { { ?i :size ?s ; :weight ?w } UNION { ?j :size ?s } }";
    assert_spills("distinct", distinct);
    assert_spills("distinct", &format!("{distinct} ORDER BY DESC(?i) ?j"));
}

#[test]
fn a_table_that_has_grown_large_still_finds_its_keys() {
    let once = "{ ?i :size ?s VALUES ?k { 'a' 'b' 'c' } BIND(CONCAT(STR(?i), ?k) AS ?t) }";
    for keys in ["?i ?k", "?t"] {
        let distinct = format!("SELECT DISTINCT {keys} {{ {once} UNION {once} }}");
        let count = query(&format!("SELECT (COUNT(*) AS ?n) {{ {distinct} }}"), "auto");
        assert_eq!(rows(&STORE, &count).unwrap(), [(3 * ITEMS).to_string()]);
    }
}

#[test]
fn what_cannot_spill_names_the_budget() {
    for (sparql, what) in [
        ("SELECT DISTINCT (CONCAT(STR(?i), STR(?i), STR(?s)) AS ?t) { ?i ?p ?s }", "terms"),
        ("SELECT (GROUP_CONCAT(?i) AS ?t) { ?i ?p ?o }", "GROUP_CONCAT"),
    ] {
        let outcome = rows(&STORE, &query(sparql, "auto").memory(BUDGET)).map(|rows| rows.len());
        let names = |text: &str| text.contains(what) && text.contains("budget of 131072 bytes");
        assert!(matches!(&outcome, Err(Error::Limit(text)) if names(text)), "{outcome:?}");
    }
}
