//! A store that an earlier build wrote must stay readable.

use std::fs;

use oxrdf::NamedNodeRef;
use triplet::Store;
use triplet_tests::isomorphism::same_quads;
use triplet_tests::stores::{content, fixture, n_quads, trig};

#[test]
fn format_version_1_is_read_whole() {
    let expected = trig(&fs::read_to_string(fixture("stores/v1-source/expected.trig")).unwrap());
    let check = |store: &Store| {
        store.verify().unwrap();
        let found = content(store);
        assert!(same_quads(&found, &expected), "{}", n_quads(&found));
        assert!(found.iter().all(|quad| store.contains(quad).unwrap()));
        let (snapshot, empty) = (store.snapshot().unwrap(), "http://example.org/empty");
        assert!(snapshot.contains_graph(NamedNodeRef::new(empty).unwrap()).unwrap());
        assert_eq!(snapshot.named_graphs().unwrap().len(), 3);
        // The stored values of numbers and dates, which reading terms does not touch.
        let values = "ASK { { SELECT (SUM(?km) AS ?sum) { ?r <http://example.org/km> ?km } }
            ?r <http://example.org/surveyed> ?day FILTER(?sum = 3046.5 && YEAR(?day) = 1817) }";
        assert!(store.query(values).unwrap().into_boolean().unwrap());
    };
    let frozen = Store::open_existing(fixture("stores/v1")).unwrap();
    assert!(fs::metadata(frozen.path().join("generation-1/log")).unwrap().len() > 100);
    check(&frozen);

    let folder = tempfile::tempdir().unwrap();
    frozen.backup(folder.path()).unwrap();
    let copy = Store::open_existing(folder.path()).unwrap();
    copy.compact().unwrap();
    check(&copy);
}
