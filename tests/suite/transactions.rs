//! What writes do to a store's files, and to the work of its queries.

use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use triplet::Store;
use triplet::model::{GraphName, Literal, NamedNode, Quad};
use triplet_tests::stores::{add, content, query, store_of, trig};

fn numbered(numbers: Range<i64>) -> Vec<Quad> {
    let iri = |name: &str| NamedNode::new_unchecked(format!("http://example.org/{name}"));
    let quad =
        |n| Quad::new(iri(&format!("s{n}")), iri("p"), Literal::from(n), GraphName::DefaultGraph);
    numbers.map(quad).collect()
}

fn insert(store: &Store, quads: &[Quad]) {
    let mut transaction = store.transaction().unwrap();
    quads.iter().for_each(|quad| assert!(transaction.insert(quad).unwrap()));
    transaction.commit().unwrap();
}

fn generations(store: &Path) -> Vec<String> {
    let names = store.read_dir().unwrap().map(|it| it.unwrap().file_name().into_string().unwrap());
    names.filter(|name| name.starts_with("generation-")).collect()
}

fn column(store: &Store, sparql: &str) -> Vec<String> {
    let solutions = store.execute(&query(sparql, "auto")).unwrap().into_solutions().unwrap();
    solutions.map(|row| row.unwrap()[0].to_string()).collect()
}

#[test]
fn compaction_starts_by_itself_and_frees_the_old_generation() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    insert(&store, &numbered(0..9_000));
    let before = store.snapshot().unwrap();
    assert_eq!(generations(folder.path()), ["generation-0"]);
    insert(&store, &numbered(9_000..11_000));
    drop(store);
    assert_eq!(generations(folder.path()), ["generation-1"]);
    assert_eq!(content(&Store::open(folder.path()).unwrap()).len(), 11_000);
    assert_eq!(before.quads_for_pattern(None, None, None, None).unwrap().count(), 9_000);
}

#[test]
fn commits_made_during_a_compaction_are_kept() {
    let (store, is_done) = (store_of(&numbered(0..2_000)), AtomicBool::new(false));
    let mut moved = 0;
    std::thread::scope(|scope| {
        scope.spawn(|| {
            (0..6).for_each(|_| store.compact().unwrap());
            is_done.store(true, Relaxed);
        });
        // Terms go out of use and come back, so some are dropped just before they are needed.
        while !is_done.load(Relaxed) || moved < 20 {
            let mut transaction = store.transaction().unwrap();
            assert!(transaction.remove(&numbered(moved..moved + 1)[0]).unwrap());
            assert!(transaction.insert(&numbered(moved + 2_000..moved + 2_001)[0]).unwrap());
            let mut marker = numbered(-1..0).remove(0);
            marker.graph_name = NamedNode::new_unchecked("p:graph").into();
            if !transaction.drop_graph(&NamedNode::new_unchecked("p:graph")).unwrap() {
                transaction.insert(&marker).unwrap();
            }
            transaction.commit().unwrap();
            moved += 1;
        }
    });
    let reopened = Store::open(store.path()).unwrap();
    assert_eq!(reopened.len().unwrap(), 2_000 + moved as u64 % 2);
    assert_eq!(reopened.named_graphs().unwrap().len() as i64, moved % 2);
    assert!(numbered(moved..moved + 2_000).iter().all(|quad| reopened.contains(quad).unwrap()));
}

#[test]
fn a_small_load_into_a_large_store_goes_through_the_log() {
    let store = store_of(&numbered(0..70_000));
    let (built, small) = (generations(store.path()), trig("_:a :q 1 . :s0 :p 0 . :g { :a :q 2 }"));
    add(&store, &small);
    add(&store, &small);
    assert_eq!(generations(store.path()), built);
    assert_eq!(Store::open(store.path()).unwrap().len().unwrap(), 70_003);
    // The blank node scopes that the log used stay used.
    store.compact().unwrap();
    add(&store, &small);
    assert_eq!(column(&store, "SELECT DISTINCT ?s { ?s :q 1 }").len(), 3);
}

#[test]
fn new_terms_leave_range_filters_and_first_pages_cheap() {
    let store = store_of(&numbered(0..5_000));
    insert(&store, &trig(":a :p -1, 1.5, 9999, 'text' ."));
    for (sparql, first) in [
        ("SELECT (STR(?o) AS ?t) { ?s :p ?o FILTER(?o > 1 && ?o < 3) } ORDER BY ?o", ["1.5", "2"]),
        ("SELECT ?o { ?s :p ?o } ORDER BY ?o LIMIT 2", ["-1", "0"]),
    ] {
        let found = column(&store, sparql);
        assert_eq!(Vec::from_iter(found.iter().map(|it| it.split('"').nth(1).unwrap())), first);
        let read = store.analyze(&query(sparql, "auto")).unwrap().rows_read().unwrap();
        assert!(read < 200, "{sparql} read {read} rows");
    }
}

#[test]
fn a_description_follows_new_blank_nodes() {
    let store = store_of(&trig(":a :p :b . :b :p :c ."));
    insert(&store, &trig(":a :p [ :q [ :r :new ] ], :new . :new :p :d ."));
    let described = store.execute(&query("DESCRIBE :a", "auto")).unwrap();
    assert_eq!(described.into_triples().unwrap().count(), 5);
}
