//! The thread count of a query or an update.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use triplet::model::NamedNode;
use triplet::{Document, Error, Query, RdfFormat, ResultsFormat, Store, Update};
use triplet_tests::stores::{query, store_of, trig};

use crate::answers::rows;

/// Enough rows for a scan to be split among threads.
fn store() -> Store {
    let lines = (0..40_000).map(|n| format!("<p:s{n}> <p:next> <p:s{}> .\n", n * 7 % 1000));
    let data = std::io::Cursor::new(String::from_iter(lines));
    let store = Store::temporary().unwrap();
    store.bulk_loader().reader("chain", data, RdfFormat::NTriples).run().unwrap();
    store
}

fn sorted_lines(store: &Store, query: &Query) -> Vec<String> {
    let mut csv = Vec::new();
    store.execute(query).unwrap().write(&mut csv, ResultsFormat::Csv).unwrap();
    let mut lines: Vec<_> = String::from_utf8(csv).unwrap().lines().map(str::to_owned).collect();
    lines.sort_unstable();
    lines
}

#[test]
fn one_thread_and_three_give_the_same_answer() {
    let store = store();
    for (sparql, rows) in [
        ("SELECT * { ?a <p:next> ?b . ?b <p:next> ?c }", 40_000),
        ("SELECT ?b (COUNT(*) AS ?n) (MIN(?a) AS ?least) { ?a <p:next> ?b } GROUP BY ?b", 1000),
        ("SELECT DISTINCT (UCASE(STR(?b)) AS ?name) { ?a <p:next> ?b }", 1000),
        ("SELECT * { ?a <p:next> ?b } ORDER BY DESC(?b) ?a LIMIT 100", 100),
    ] {
        let query = Query::parse(sparql).unwrap();
        let on_one = sorted_lines(&store, &query.clone().threads(1));
        assert_eq!(on_one.len(), 1 + rows, "{sparql}");
        assert!(on_one == sorted_lines(&store, &query.threads(3)), "{sparql}");
    }
}

#[test]
fn one_thread_and_three_make_the_same_changes() {
    let update =
        Update::parse("INSERT { ?b <p:is> <p:reached> } WHERE { ?a <p:next> ?b }").unwrap();
    for threads in [1, 3] {
        let report = store().execute_update(&update.clone().threads(threads)).unwrap();
        assert_eq!(report.inserted, 1000);
    }
}

#[test]
fn on_one_thread_the_caller_does_all_the_work() {
    let seen = Arc::new(Mutex::new(HashSet::new()));
    let callers = Arc::clone(&seen);
    let query = Query::parse("SELECT * { ?a <p:next> ?b BIND(<f:same>(?a) AS ?c) }").unwrap();
    let query = query.function(NamedNode::new_unchecked("f:same"), move |terms| {
        callers.lock().unwrap().insert(thread::current().id());
        terms.first().cloned()
    });
    sorted_lines(&store(), &query.threads(1));
    assert_eq!(*seen.lock().unwrap(), HashSet::from([thread::current().id()]));
}

#[test]
fn the_largest_count_is_only_a_ceiling() {
    let store = Store::temporary().unwrap();
    let load = Update::parse("LOAD <p:document>").unwrap();
    let load = load.documents(|_| Ok(Document::new(&b"<p:a> <p:b> 1 ."[..], RdfFormat::Turtle)));
    assert_eq!(store.execute_update(&load.threads(usize::MAX)).unwrap().inserted, 1);
    let query = Query::parse("SELECT ?o { ?s ?p ?o }").unwrap();
    assert_eq!(sorted_lines(&store, &query.threads(usize::MAX)), ["1", "o"]);
}

#[test]
fn no_threads_is_refused() {
    let store = Store::temporary().unwrap();
    let query = Query::parse("ASK { ?s ?p ?o }").unwrap();
    let update = Update::parse("INSERT DATA { <p:a> <p:b> <p:c> }").unwrap();
    for error in [
        store.execute(&query.clone().threads(0)).err(),
        store.analyze(&query.clone().threads(0)).err(),
        store.execute_update(&update.threads(0)).err(),
    ] {
        let Some(Error::InvalidArgument(message)) = error else { panic!("{error:?}") };
        assert_eq!(message, "threads must be at least 1");
    }
    assert!(!store.execute(&query).unwrap().into_boolean().unwrap());
}

#[test]
fn rows_that_a_join_skips_still_count_towards_a_limit_in_each_graph() {
    let items = String::from_iter((0..5000).map(|n| format!(":s{n:04} :p :o . ")));
    let store = store_of(&trig(&format!(":s3000 :r :o . :s4900 :r :o . :g {{ {items} }}")));
    for (slice, count) in [("LIMIT 1000", 0), ("OFFSET 1000", 2), ("OFFSET 3001", 1)] {
        let page = format!("SELECT ?s {{ ?s :p ?o }} ORDER BY ?s {slice}");
        let sparql = format!("SELECT * {{ ?s :r ?r GRAPH ?g {{ {page} }} }}");
        for threads in [1, 3] {
            let query = query(&sparql, "auto").threads(threads).batch_size(100);
            assert_eq!(rows(&store, &query).unwrap().len(), count, "{slice} on {threads}");
        }
    }
}

/// Every hundredth item has `:r`.
fn items() -> Store {
    let item = |n: usize| {
        let rare = if n.is_multiple_of(100) { "; :r :o" } else { "" };
        format!(":s{n} :t :c{} ; :name 'n{n}' ; :k :s{} {rare} . ", n % 5, n * 7919 % 5000)
    };
    store_of(&trig(&String::from_iter((0..5000).map(item))))
}

#[test]
fn a_bind_join_works_out_what_depends_on_chance_once() {
    let store = items();
    let optional = "{ ?s :t ?t } UNION { BIND(BNODE() AS ?x) } ?s :name ?n";
    let sparql =
        format!("SELECT (COUNT(DISTINCT ?x) AS ?c) {{ ?s :r ?r OPTIONAL {{ {optional} }} }}");
    for (threads, batch) in [(1, 1), (4, 1), (4, 64)] {
        let query = query(&sparql, "auto").threads(threads).batch_size(batch);
        assert!(store.explain(&query).unwrap().to_string().contains("bind left join"));
        assert_eq!(rows(&store, &query).unwrap(), ["1"]);
    }
}

#[test]
fn a_bind_join_runs_a_subquery_with_a_limit_once() {
    let store = items();
    let subquery = "SELECT ?s { ?s :k ?o . ?o :k ?z } ORDER BY DESC(?z) LIMIT 4000";
    let sparql = format!("SELECT * {{ ?s :r ?r OPTIONAL {{ ?s :t ?t {{ {subquery} }} }} }}");
    let plan = store.analyze(&query(&sparql, "auto").threads(4).batch_size(1)).unwrap();
    assert!(
        plan.to_string().contains("bind left join") && plan.rows_read() < Some(20_000),
        "{plan}"
    );
}

#[test]
fn a_reader_that_may_stop_works_only_on_rows_that_it_needs() {
    let store = store();
    let reader = thread::current().id();
    let has_strayed = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&has_strayed);
    // Helpers are slow, so the reader often finds its next rows in their hands.
    let test = move |terms: &[triplet::model::Term]| {
        match thread::current().id() == reader {
            true => {
                _ = flag.fetch_or(terms[0].to_string().trim_end_matches('>') > "<p:s102", Relaxed)
            }
            false => thread::sleep(Duration::from_millis(10)),
        }
        Some(triplet::model::Literal::from(true).into())
    };
    let wanted = (0..40_000).filter(|n| format!("s{n}").as_str() < "s1018").count();
    let sparql =
        format!("SELECT ?a {{ ?a <p:next> ?b FILTER(<f:test>(?a)) }} ORDER BY ?a LIMIT {wanted}");
    let query = Query::parse(&sparql).unwrap().function(NamedNode::new_unchecked("f:test"), test);
    assert_eq!(rows(&store, &query.threads(4).batch_size(2)).unwrap().len(), wanted);
    assert!(!has_strayed.load(Relaxed));
}
