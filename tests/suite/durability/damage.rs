//! Damage gives an error that names the file, never a wrong answer.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use triplet::{Error, Store};
use triplet_files::{FileEntry, Folder, OsDisk};
use triplet_tests::stores::{fixture, store_of, trig};

use super::state;

/// Every file under a folder, in order.
pub(super) fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut all: Vec<_> =
        paths.flat_map(|it| if it.is_dir() { files(&it) } else { vec![it] }).collect();
    all.sort();
    all
}

fn store_with_log() -> Store {
    let store = Store::temporary().unwrap();
    store.load(fixture("cities.nq")).unwrap();
    store.update("INSERT DATA { <e:a> <e:p> 1 }").unwrap();
    store.update("INSERT DATA { GRAPH <e:g> { <e:a> <e:p> 2 } }").unwrap();
    store
}

#[track_caller]
fn assert_names<T: std::fmt::Debug>(outcome: triplet::Result<T>, file: &Path) {
    match outcome {
        Err(Error::Corrupt { path, message, .. }) if path == file => {
            assert!(message.contains(file.to_str().unwrap()), "{message}");
        }
        other => panic!("{}: {other:?}", file.display()),
    }
}

#[test]
fn a_flipped_bit_or_a_short_or_missing_file_is_named() {
    let (store, mut rng) = (store_with_log(), fastrand::Rng::with_seed(1));
    let (expected, backup) = (state(&store).unwrap(), tempfile::tempdir().unwrap());
    let open = || Store::open_existing(store.path());
    let filled: Vec<_> =
        files(store.path()).into_iter().filter(|it| it.metadata().unwrap().len() > 0).collect();
    assert_eq!(filled.len(), 10);
    for file in filled {
        let whole = fs::read(&file).unwrap();
        let check = || {
            assert_names(open().and_then(|store| store.verify()), &file);
            assert_names(open().and_then(|store| store.backup(backup.path())), &file);
            match open().and_then(|store| state(&store)) {
                Ok(found) => assert_eq!(found, expected),
                error => assert_names(error, &file),
            }
        };
        for place in
            [0, whole.len() - 1].into_iter().chain((0..10).map(|_| rng.usize(..whole.len())))
        {
            let mut flipped = whole.clone();
            flipped[place] ^= 1 << (place % 8);
            for bytes in [&flipped, &whole[..place]] {
                fs::write(&file, bytes).unwrap();
                check();
            }
        }
        fs::remove_file(&file).unwrap();
        check();
        fs::write(&file, whole).unwrap();
    }
    open().unwrap().backup(backup.path()).unwrap();
}

#[test]
#[cfg_attr(windows, ignore = "Windows does not let a mapped file be cut")]
fn a_file_that_is_cut_under_an_open_store_fails_the_next_query() {
    for name in ["dictionary", "pso", "log"] {
        let store = store_with_log();
        let (expected, file) =
            (state(&store).unwrap(), store.path().join("generation-1").join(name));
        let whole = fs::read(&file).unwrap();
        fs::write(&file, []).unwrap();
        std::thread::sleep(Duration::from_millis(15));
        assert_names(store.query("SELECT * { ?s ?p ?o }"), &file);
        assert_names(store.update("CLEAR ALL"), &file);
        fs::write(&file, whole).unwrap();
        assert_eq!(state(&store).unwrap(), expected);
    }
}

#[test]
fn a_newer_format_is_refused_and_left_alone() {
    let store = store_with_log();
    let manifest = store.path().join("manifest");
    let mut bytes = fs::read(&manifest).unwrap();
    bytes.truncate(bytes.len() - 4);
    bytes[8] += 1;
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    fs::write(&manifest, bytes).unwrap();
    let before = files(store.path());
    let error = Store::open(store.path()).unwrap_err();
    assert!(matches!(error, Error::Version { found: 2, .. }), "{error}");
    assert!(error.to_string().contains(manifest.to_str().unwrap()));
    assert_eq!(files(store.path()), before);
}

/// Gives `store` the file `name` of `donor`, with a manifest that vouches for it.
fn transplant(store: &Store, donor: &Store, name: &str) -> PathBuf {
    let manifest = |store: &Store| Folder::new(store.path(), Arc::new(OsDisk)).existing_manifest();
    let (mut own, other) = (manifest(store).unwrap(), manifest(donor).unwrap());
    let place = own.files.iter().position(|it: &FileEntry| it.name == name).unwrap();
    own.files[place] = other.files[place].clone();
    let header = fs::read(store.path().join("manifest")).unwrap()[..12].to_vec();
    let mut bytes = postcard::to_extend(&own, header).unwrap();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    fs::write(store.path().join("manifest"), bytes).unwrap();
    let [to, from] = [store, donor].map(|it| it.path().join("generation-1").join(name));
    fs::copy(from, &to).unwrap();
    to
}

#[test]
fn verify_finds_what_no_checksum_can() {
    for (name, donor, words) in [
        ("osp", ":a :p :y . :b :p :x . :b :q :x .", "same quads"),
        ("sop", ":a :p :y . :a :q :y . :b :p :x .", "out of order"),
        ("statistics", ":a :p :x . :b :q :x . :b :q :y .", "counts"),
        ("dictionary", ":a :p :x . :b :q :y, :z .", "atom index"),
    ] {
        let store = store_of(&trig(":a :p :x . :b :p :y . :b :q :x ."));
        let file = transplant(&store, &store_of(&trig(donor)), name);
        let outcome = store.verify();
        assert!(
            outcome.as_ref().is_err_and(|it| it.to_string().contains(words)),
            "{name}: {outcome:?}"
        );
        assert_names(outcome, &file);
    }
}
