//! Locks, stores that cannot be written, and the room of old generations.

use std::fs;
use std::time::Duration;

use triplet::{Error, Store};

use super::damage::files;
use super::disk::{Event, TestDisk};
use super::state;

#[test]
fn a_second_writer_waits_and_then_fails() {
    let store = Store::temporary().unwrap();
    let other = Store::open(store.path()).unwrap();
    let mut transaction = store.transaction().unwrap();
    transaction.update("INSERT DATA { <e:a> <e:p> 1 }").unwrap();
    let error = other.update("CLEAR ALL").unwrap_err();
    assert!(matches!(error, Error::Locked { .. }) && error.to_string().contains("another writer"));

    std::thread::scope(|scope| {
        let waiting = scope.spawn(|| other.update("CLEAR ALL").unwrap());
        std::thread::sleep(Duration::from_millis(50));
        assert!(other.is_empty().unwrap() && !waiting.is_finished());
        transaction.commit().unwrap();
        assert_eq!(waiting.join().unwrap().deleted, 1);
    });
}

#[test]
fn reading_writes_nothing_even_where_a_writer_left_work() {
    let store = Store::temporary().unwrap();
    store.update("INSERT DATA { <e:a> <e:p> 1 }").unwrap();
    let (root, expected) = (store.path(), state(&store).unwrap());
    let log = root.join("generation-0/log");
    fs::write(&log, [fs::read(&log).unwrap(), b"a torn tail".to_vec()].concat()).unwrap();
    fs::create_dir(root.join("generation-1")).unwrap();
    for lock in ["lock", "queue", "generation-0/lock"] {
        fs::remove_file(root.join(lock)).unwrap();
    }
    let bytes = || Vec::from_iter(files(root).into_iter().map(|it| (fs::read(&it).unwrap(), it)));
    let (before, read_only) = (bytes(), TestDisk::default());
    read_only.record().failing = 0..usize::MAX;

    let reader = read_only.open(root).unwrap();
    assert_eq!(state(&reader).unwrap(), expected);
    reader.verify().unwrap();
    reader.backup(tempfile::tempdir().unwrap().path()).unwrap();
    assert_eq!((read_only.record().operations, bytes()), (0, before));
    assert!(matches!(reader.update("CLEAR ALL"), Err(Error::Io { .. })));
}

#[test]
fn an_old_generation_serves_its_last_reader_and_is_then_freed() {
    let store = Store::temporary().unwrap();
    store.update("INSERT DATA { <e:a> <e:p> 1 }").unwrap();
    store.compact().unwrap();
    let (old, folder) = (store.snapshot().unwrap(), store.path().join("generation-1"));
    assert!(folder.exists());
    store.update("CLEAR ALL").unwrap();
    store.compact().unwrap();
    assert!(old.query("ASK { ?s ?p 1 }").unwrap().into_boolean().unwrap());
    if cfg!(target_os = "linux") {
        let is_mapped =
            || fs::read_to_string("/proc/self/maps").unwrap().contains(folder.to_str().unwrap());
        assert!(!folder.exists() && is_mapped());
        drop(old);
        assert!(!is_mapped());
    }
}

#[test]
fn a_backup_overwrites_nothing() {
    let (store, folder) = (Store::temporary().unwrap(), tempfile::tempdir().unwrap());
    let (other, file) = (Store::temporary().unwrap(), folder.path().join("notes"));
    other.update("INSERT DATA { <e:a> <e:p> 1 }").unwrap();
    fs::write(&file, "mine").unwrap();
    for taken in [other.path(), store.path(), folder.path(), &file] {
        let error = store.backup(taken).unwrap_err();
        assert!(error.to_string().contains("not an empty folder"), "{error}");
    }
    assert_eq!((other.len().unwrap(), files(folder.path())), (1, vec![file]));
}

#[test]
fn a_backup_that_fails_leaves_nothing() {
    let store = Store::temporary().unwrap();
    store.update("INSERT DATA { <e:a> <e:p> 1 }").unwrap();
    store.compact().unwrap();
    let damaged = store.path().join("generation-1/pso");
    let mut bytes = fs::read(&damaged).unwrap();
    bytes[0] ^= 1;
    fs::write(&damaged, bytes).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for place in [folder.path().join("all/of/it"), folder.path().to_owned()] {
        assert!(matches!(store.backup(place), Err(Error::Corrupt { .. })));
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}

#[test]
fn a_compaction_that_fails_by_itself_is_reported_and_the_commit_stands() {
    let folder = tempfile::tempdir().unwrap();
    let disk = TestDisk::default();
    let store = disk.open(folder.path()).unwrap();
    let (sender, reports) = std::sync::mpsc::channel();
    store.on_compaction_error(move |error| sender.send(error.to_string()).unwrap());
    let filling = disk.clone();
    disk.record().hook = Some(Box::new(move |event| {
        if matches!(event, Event::CreateFolder(_)) {
            filling.record().failing = 0..usize::MAX;
        }
    }));
    let objects: Vec<_> = (0..11_000).map(|n| n.to_string()).collect();
    store.update(&format!("INSERT DATA {{ <e:a> <e:p> {} }}", objects.join(","))).unwrap();
    drop(store);
    let reports: Vec<_> = reports.try_iter().collect();
    assert!(matches!(&reports[..], [only] if only.contains("generation-1")), "{reports:?}");
    assert_eq!(Store::open(folder.path()).unwrap().len().unwrap(), 11_000);
}
