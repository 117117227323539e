//! Every write, sync and rename of a store's life is cut off in turn, and fails in turn.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use tempfile::TempDir;
use triplet::{Error, RdfFormat, Store};

use super::disk::{Event, TestDisk};
use super::image::{Fate, write_image};
use super::{State, state};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Step {
    Create,
    Load(&'static str),
    Update(&'static str),
    Compact,
}

/// Each can be repeated without further effect.
const STEPS: [Step; 8] = [
    Step::Create,
    Step::Update("INSERT DATA { <e:a> <e:p> 'first' }"),
    Step::Load("<e:a> <e:p> 1, 2 . <e:g> { <e:b> <e:q> 3 }"),
    Step::Update("DELETE DATA { <e:a> <e:p> 1 } ; INSERT DATA { GRAPH <e:h> { <e:c> <e:r> 4 } }"),
    Step::Update("CREATE SILENT GRAPH <e:empty> ; DROP SILENT GRAPH <e:g>"),
    Step::Compact,
    Step::Update("INSERT DATA { <e:a> <e:p> 5 }"),
    Step::Update("DELETE WHERE { ?s ?p 'first' }"),
];

/// The state after each step.
static STATES: LazyLock<Vec<State>> = LazyLock::new(|| {
    let (folder, disk) = (TempDir::new().unwrap(), TestDisk::default());
    let after = |step: &Step| state(&step.take(&disk, folder.path()).unwrap()).unwrap();
    STEPS.iter().map(after).collect()
});

impl Step {
    fn take(self, disk: &TestDisk, path: &Path) -> triplet::Result<Store> {
        let store = disk.open(path)?;
        self.take_on(&store).map(|()| store)
    }

    fn take_on(self, store: &Store) -> triplet::Result<()> {
        match self {
            Self::Create => Ok(()),
            Self::Load(data) => {
                let loader = store.bulk_loader().threads(1);
                loader.reader("data", data.as_bytes(), RdfFormat::TriG).run().map(drop)
            }
            Self::Update(sparql) => store.update(sparql).map(drop),
            Self::Compact => store.compact(),
        }
    }
}

/// Checks that the store opens to the last acknowledged state or the one in flight, and works.
fn assert_recovers(events: &[Event], fate: Fate, root: &Path) {
    let (mut acknowledged, mut in_flight) = (&State::new(), &State::new());
    for event in events {
        match event {
            Event::Begun(state) => in_flight = state,
            Event::Acknowledged => acknowledged = in_flight,
            _ => {}
        }
    }
    let image = TempDir::new().unwrap();
    write_image(events, fate, root, image.path());
    let recover = || {
        let open = || TestDisk::default().open(&image.path().join("store"));
        let store = open()?;
        let mut found = state(&store)?;
        assert!(
            [acknowledged, in_flight].contains(&&found),
            "{fate:?}: {found:?} after {:?}",
            events.last()
        );
        store.update("CREATE GRAPH <e:afterwards>")?;
        found.insert("<e:afterwards>".into());
        assert_eq!(state(&open()?)?, found);
        let names = std::fs::read_dir(store.path()).unwrap().map(|it| it.unwrap().file_name());
        assert_eq!(names.filter(|it| it.to_string_lossy().starts_with("generation")).count(), 1);
        store.verify()
    };
    recover().unwrap_or_else(|error| panic!("{fate:?} after {:?}: {error}", events.last()));
}

fn assert_recovers_at_every_point(disk: &TestDisk, from: usize, root: &Path) {
    let events = disk.record().events.clone();
    for cut in from..=events.len() {
        let seeds = (0..2).map(|round| Fate::Random(2 * cut as u64 + round));
        for fate in [Fate::Lost, Fate::Kept].into_iter().chain(seeds) {
            assert_recovers(&events[..cut], fate, root);
        }
    }
    println!("{} points of failure", events.len() + 1 - from);
}

fn note(disk: &TestDisk, event: Event) {
    disk.record().events.push(event);
}

fn take_steps(disk: &TestDisk, path: &Path, steps: std::ops::Range<usize>) {
    for number in steps {
        note(disk, Event::Begun(STATES[number].clone()));
        STEPS[number].take(disk, path).unwrap();
        note(disk, Event::Acknowledged);
    }
}

#[test]
fn the_power_may_fail_at_any_point() {
    let (root, disk) = (TempDir::new().unwrap(), TestDisk::default());
    take_steps(&disk, &root.path().join("store"), 0..STEPS.len());
    assert!(disk.record().operations > 100);
    assert_recovers_at_every_point(&disk, 0, root.path());
}

#[test]
fn a_commit_during_a_compaction_survives_it() {
    let (root, disk) = (TempDir::new().unwrap(), TestDisk::default());
    let (path, compaction) = (root.path().join("store"), 5);
    take_steps(&disk, &path, 0..compaction);
    let (from, mut is_due) = (disk.record().events.len(), true);
    let (own_disk, own_path) = (disk.clone(), path.clone());
    disk.record().hook = Some(Box::new(move |event| {
        if matches!(event, Event::Create(_)) && std::mem::take(&mut is_due) {
            take_steps(&own_disk, &own_path, compaction + 1..STEPS.len());
        }
    }));
    let store = STEPS[compaction].take(&disk, &path).unwrap();
    disk.record().hook = None;
    assert_eq!(Some(&state(&store).unwrap()), STATES.last());
    assert_recovers_at_every_point(&disk, from, root.path());
}

/// Fails `count` operations in a row, from each one of each step in turn.
fn fail_in_turn(count: usize) {
    for (number, step) in STEPS.into_iter().enumerate() {
        let (template, earlier) = (TempDir::new().unwrap(), TestDisk::default());
        take_steps(&earlier, &template.path().join("store"), 0..number);
        let history = earlier.record().events.clone();
        let before = number.checked_sub(1).map_or(&STATES[0], |it| &STATES[it]);
        for first in 0.. {
            let (root, disk) = (template.path(), TestDisk::default());
            let path = root.join("store");
            let _ = std::fs::remove_dir_all(&path);
            write_image(&history, Fate::Kept, root, root);
            let store = (number > 0).then(|| disk.open(&path).unwrap());
            let take = || match &store {
                Some(store) => step.take_on(store).map(|()| store.clone()),
                None => step.take(&disk, &path),
            };
            disk.record().events = [&history[..], &[Event::Begun(STATES[number].clone())]].concat();
            disk.record().failing = first..first.saturating_add(count);
            let outcome = take();
            if disk.record().operations <= first {
                assert!(first >= 3, "{step:?}");
                break;
            }
            let failures = std::mem::take(&mut disk.record().failing);
            if let Err(error) = outcome {
                let is_full = matches!(&error, Error::Io { error, .. } if error.kind() == ErrorKind::StorageFull);
                assert!(is_full, "{step:?}, {failures:?}: {error}");
                // The write may stand only if it was past its rename, or could not be taken back.
                let events = disk.record().events.clone();
                let is_renamed =
                    events[history.len()..].iter().any(|it| matches!(it, Event::Rename(..)));
                let found = store.as_ref().map_or_else(State::new, |it| state(it).unwrap());
                let may_stand =
                    is_renamed || (count > 1 && error.to_string().contains("cannot sync"));
                assert!(
                    found == *before || (may_stand && found == STATES[number]),
                    "{step:?}: {error}"
                );
                assert_recovers(&events, Fate::Random(first as u64), root);
            }
            // With room again, the same handle works, and what follows is durable.
            let store = take().unwrap_or_else(|error| panic!("{step:?}, {failures:?}: {error}"));
            assert_eq!(state(&store).unwrap(), STATES[number]);
            store.update("CREATE GRAPH <e:later>").unwrap();
            note(&disk, Event::Begun(state(&store).unwrap()));
            note(&disk, Event::Acknowledged);
            assert_recovers(&disk.record().events, Fate::Lost, root);
        }
    }
}

#[test]
fn any_one_operation_may_fail() {
    fail_in_turn(1);
}

#[test]
fn the_disk_may_be_full_from_any_operation_on() {
    fail_in_turn(usize::MAX);
}

#[test]
fn no_reader_sees_a_commit_before_it_is_synced() {
    let (root, disk) = (TempDir::new().unwrap(), TestDisk::default());
    let (store, looks) = (disk.open(root.path()).unwrap(), Arc::new(AtomicUsize::new(0)));
    let (reader, counter) = (Store::open_existing(root.path()).unwrap(), Arc::clone(&looks));
    disk.record().hook = Some(Box::new(move |event| {
        if matches!(event, Event::Sync(_)) {
            assert!(reader.is_empty().unwrap());
            assert!(Store::open_existing(reader.path()).unwrap().is_empty().unwrap());
            counter.fetch_add(1, SeqCst);
        }
    }));
    STEPS[1].take_on(&store).unwrap();
    assert_eq!((looks.load(SeqCst), store.len().unwrap()), (1, 1));
}
