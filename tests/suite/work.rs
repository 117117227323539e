//! Speed, guarded by counting the rows that a query reads.

use std::sync::LazyLock;

use triplet::Snapshot;
use triplet_tests::planners::planners;
use triplet_tests::stores::{query, store_of, trig};

const ITEMS: u64 = 30_000;

/// Every item has a size and a successor, and three that are far apart are marked.
static ITEM_STORE: LazyLock<Snapshot> = LazyLock::new(|| {
    let item = |n| format!(":i{n:05} :size {n} ; :next :i{:05} . ", n + 1);
    let marks = ":i00100 :mark :yes . :i15000 :mark :yes . :i29000 :mark :yes . ";
    let data: String = (0..ITEMS).map(item).chain([marks.to_owned()]).collect();
    store_of(&trig(&data)).snapshot().unwrap()
});

fn rows_read(sparql: &str, planner: &str) -> u64 {
    ITEM_STORE.analyze(&query(sparql, planner)).unwrap().rows_read().unwrap()
}

fn assert_reads_little(sparql: &str, answers: usize) {
    // The baseline reads what the written order asks for.
    for planner in planners().into_iter().filter(|&planner| planner != "written") {
        let solutions = ITEM_STORE.execute(&query(sparql, planner)).unwrap().into_solutions();
        assert_eq!(solutions.unwrap().map(Result::unwrap).count(), answers, "{planner}: {sparql}");
        let read = rows_read(sparql, planner);
        assert!(read < ITEMS / 20, "{planner} read {read} rows for {sparql}");
    }
}

#[test]
fn a_whole_scan_is_counted() {
    assert_eq!(rows_read("SELECT * { ?item :size ?size }", "d2"), ITEMS);
}

#[test]
fn limit_and_ask_stop_early() {
    assert_reads_little("SELECT * { ?s ?p ?o } LIMIT 5", 5);
    assert_reads_little("SELECT DISTINCT ?size { ?item :size ?size } LIMIT 5", 5);
    assert_reads_little("SELECT * { ?item :size ?size ; :next ?next } LIMIT 5", 5);
    assert!(rows_read("ASK { ?item :size ?size ; :next ?next }", "d2") < ITEMS / 20);
}

#[test]
fn a_merge_join_skips_gaps_on_either_side() {
    for pattern in ["?item :mark :yes ; :size ?size", "?item :size ?size ; :mark :yes"] {
        let sparql = format!("SELECT * {{ {pattern} }}");
        let plan = ITEM_STORE.explain(&query(&sparql, "d2")).unwrap().to_string();
        assert!(plan.contains("merge join"), "{plan}");
        assert_reads_little(&sparql, 3);
    }
}

#[test]
fn a_lookup_reads_only_its_atom() {
    assert_reads_little("SELECT * { :i12345 ?p ?o }", 2);
    assert_reads_little("SELECT * { ?s ?p 12345 }", 1);
    assert_reads_little("SELECT * { ?s ?p ?o . ?s :size :absent }", 0);
}
