//! Plans as reviewable text.

use serde_json::Value;
use triplet::{Query, Store};
use triplet_tests::stores::{fixture, query};

fn cities_by_sea() -> (Store, Query) {
    let store = Store::temporary().unwrap();
    store.load(fixture("rivers.nt")).unwrap();
    let sparql = "SELECT DISTINCT ?city ?km {
        ?city :liesOn ?river . ?river :flowsInto :NorthSea ; :lengthKm ?km } LIMIT 10";
    (store, query(sparql, "d2"))
}

#[test]
fn each_format() {
    let (store, query) = cities_by_sea();
    let explanation = store.explain(&query).unwrap();
    insta::assert_snapshot!("text", explanation.to_string());
    insta::assert_snapshot!("json", explanation.to_json());
    insta::assert_snapshot!("dot", explanation.to_dot());
}

#[test]
fn only_analyze_runs_the_query() {
    let (store, query) = cities_by_sea();
    let (planned, run) = (store.explain(&query).unwrap(), store.analyze(&query).unwrap());
    assert_eq!(planned.rows_read(), None);
    assert!(run.rows_read().unwrap() >= 8);
    let [planned, run] = [planned, run].map(|it| it.to_json().parse::<Value>().unwrap());
    assert_eq!(planned["plan"]["actual_rows"], Value::Null);
    assert_eq!(run["plan"]["actual_rows"], 4);
}
