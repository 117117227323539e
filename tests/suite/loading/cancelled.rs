//! A load that is cancelled leaves the store as it was.

use std::io::Cursor;

use triplet::{CancellationToken, Error, LoadPhase, RdfFormat};
use triplet_tests::stores::{store_of, trig};

use crate::answers::numbered;

#[test]
fn a_load_is_cancelled_in_any_phase() {
    use LoadPhase::{Dictionary, Indexing, Reading, Sorting, Statistics};
    let store = store_of(&trig(":a :p 0 ."));
    let load = |phase: Option<LoadPhase>| {
        let (token, data) = (CancellationToken::new(), numbered("<p:#> <p:p> <p:%> .\n", "", 3000));
        let loader = store.bulk_loader().cancellation(token.clone()).on_progress(move |it| {
            if Some(it.phase) == phase {
                token.cancel();
            }
        });
        loader.reader("data", Cursor::new(data), RdfFormat::NTriples).run()
    };
    for phase in [Reading, Dictionary, Sorting, Indexing, Statistics] {
        let outcome = load(Some(phase));
        assert!(matches!(outcome, Err(Error::Cancelled)), "{phase}: {outcome:?}");
        assert_eq!(store.len().unwrap(), 1);
    }
    assert_eq!(load(None).unwrap().quads, 3001);
    store.verify().unwrap();
}
