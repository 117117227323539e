//! A writer whose `stat` is out of date, as on a network file system, loses nobody's commit.

use std::fs;
use std::io::Write;

use triplet::{RdfFormat, Store};

use super::disk::TestDisk;
use super::state;

/// Two handles of one store, of which the second no longer learns anything from a `stat`.
fn fresh_and_stale() -> (Store, Store) {
    let fresh = Store::temporary().unwrap();
    fresh.update("INSERT DATA { <e:s> <e:p> 'first' }").unwrap();
    let disk = TestDisk::default();
    disk.record().stats = Some(Default::default());
    let stale = disk.open(fresh.path()).unwrap();
    assert_eq!(stale.len().unwrap(), 1);
    (fresh, stale)
}

fn insert(store: &Store, text: &str) {
    store.update(&format!("INSERT DATA {{ <e:s> <e:p> '{text}' }}")).unwrap();
}

fn load(store: &Store) {
    let data = &b"<e:s> <e:p> 'loaded' ."[..];
    store.bulk_loader().reader("data", data, RdfFormat::Turtle).run().unwrap();
}

#[track_caller]
fn assert_holds(store: &Store, texts: &[&str]) {
    let expected = texts.iter().map(|text| format!("<e:s> <e:p> \"{text}\"")).collect();
    assert_eq!(state(store).unwrap(), expected);
    let reopened = Store::open_existing(store.path()).unwrap();
    assert_eq!(state(&reopened).unwrap(), expected);
    reopened.verify().unwrap();
}

#[test]
fn every_kind_of_write_builds_on_the_real_end_of_the_log() {
    type Change = fn(&Store);
    let writes: [(Change, &[&str]); 3] = [
        (|store| insert(store, "own"), &["own"]),
        (load, &["loaded"]),
        (|store| store.compact().unwrap(), &[]),
    ];
    for (write, own) in writes {
        let (fresh, stale) = fresh_and_stale();
        insert(&fresh, "other");
        assert_eq!(stale.len().unwrap(), 1);
        write(&stale);
        assert_holds(&stale, &[&["first", "other"], own].concat());
    }
}

#[test]
fn a_commit_goes_to_the_real_generation() {
    let (fresh, stale) = fresh_and_stale();
    load(&fresh);
    insert(&stale, "own");
    assert_holds(&stale, &["first", "loaded", "own"]);
}

#[test]
fn only_a_torn_tail_is_cut_off() {
    let (fresh, stale) = fresh_and_stale();
    let path = fresh.path().join("generation-0/log");
    let header = fs::read(&path).unwrap()[..24].to_vec();
    insert(&fresh, "unpublished");
    fs::File::options().write(true).open(&path).unwrap().write_all(&header).unwrap();
    fs::File::options().append(true).open(&path).unwrap().write_all(&[7; 500]).unwrap();
    insert(&stale, "own");
    assert_holds(&stale, &["first", "unpublished", "own"]);
}

#[test]
fn where_locks_do_not_work_the_later_commit_is_refused() {
    let store = Store::temporary().unwrap();
    let mut slow = store.transaction().unwrap();
    slow.update("INSERT DATA { <e:s> <e:p> 'slow' }").unwrap();
    fs::remove_file(store.path().join("lock")).unwrap();
    insert(&store, "quick");
    let error = slow.commit().unwrap_err();
    assert!(error.to_string().contains("locks do not work"), "{error}");
    assert_holds(&store, &["quick"]);
}
