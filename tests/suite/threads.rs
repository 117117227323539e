//! The thread count of a query or an update.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};
use std::thread;

use triplet::model::NamedNode;
use triplet::{Document, Error, Query, RdfFormat, ResultsFormat, Store, Update};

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
