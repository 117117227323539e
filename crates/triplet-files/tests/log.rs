//! The log of a generation, as its writer and its readers see it.
#![allow(clippy::unwrap_used)]

use std::fs::{self, File};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use tempfile::TempDir;
use triplet_files::*;

fn store(records: &[&str]) -> (TempDir, Folder) {
    let root = tempfile::tempdir().unwrap();
    let folder = Folder::new(root.path(), Arc::new(OsDisk));
    let mut writer = lock(&folder);
    writer.commit(writer.begin().unwrap(), 0).unwrap();
    for record in records {
        writer.append(record.as_bytes()).unwrap();
    }
    (root, folder)
}

fn lock(folder: &Folder) -> FolderWriter {
    folder.lock(Duration::from_secs(30)).unwrap()
}

fn log(folder: &Folder) -> Result<Log> {
    folder.log(&folder.existing_manifest()?)
}

fn texts(records: &Records) -> Vec<String> {
    records.iter().map(|record| String::from_utf8(record.to_vec()).unwrap()).collect()
}

fn read(folder: &Folder) -> Result<Vec<String>> {
    Ok(texts(&log(folder)?.read(LOG_START)?))
}

#[test]
fn a_reader_follows_records_and_generations() {
    let (_root, folder) = store(&["a", ""]);
    let old = log(&folder).unwrap();
    let seen = old.read(LOG_START).unwrap();
    assert_eq!(texts(&seen), ["a", ""]);
    assert!(matches!(old.news(seen.end()).unwrap(), News::Nothing));

    let generation = lock(&folder).begin().unwrap();
    let end = lock(&folder).append(b"meanwhile").unwrap();
    let News::Records(new) = old.news(seen.end()).unwrap() else { panic!("no news") };
    assert_eq!((texts(&new), new.end()), (vec!["meanwhile".to_owned()], end));

    let mut writer = lock(&folder);
    assert!(writer.is_generation_under_way());
    writer.commit_with_log(generation, 0, new.iter()).unwrap();
    assert!(!writer.is_generation_under_way());
    assert!(matches!(old.news(end).unwrap(), News::Superseded));
    assert!(!old.path().exists());
    assert_eq!(read(&folder).unwrap(), ["meanwhile"]);
}

#[test]
fn a_generation_that_another_has_overtaken_is_refused() {
    let (_root, folder) = store(&[]);
    let slow = lock(&folder).begin().unwrap();
    let mut writer = lock(&folder);
    writer.commit(writer.begin().unwrap(), 0).unwrap();
    let path = slow.path().to_owned();
    assert!(path.exists() && !writer.is_followed_by(&slow));
    writer.commit(slow, 0).unwrap_err();
    assert!(!path.exists());
}

#[test]
fn a_torn_tail_is_discarded_and_a_whole_one_is_kept() {
    let (_root, folder) = store(&["a"]);
    let path = log(&folder).unwrap().path().to_owned();
    let before = fs::read(&path).unwrap();
    lock(&folder).append(b"in flight").unwrap();
    let tail = fs::read(&path).unwrap().split_off(before.len());
    for length in 0..=tail.len() {
        fs::write(&path, [&before, &tail[..length]].concat()).unwrap();
        let mut expected = if length == tail.len() { vec!["a", "in flight"] } else { vec!["a"] };
        assert_eq!(read(&folder).unwrap(), expected);

        // While its writer is at work, not even a whole record is a commit.
        let at_work = File::open(path.with_file_name("lock")).unwrap();
        at_work.lock().unwrap();
        assert_eq!(read(&folder).unwrap(), ["a"]);
        drop(at_work);

        lock(&folder).append(b"b").unwrap();
        expected.push("b");
        assert_eq!(read(&folder).unwrap(), expected);
    }
}

#[test]
fn any_flipped_bit_or_lost_byte_is_damage() {
    let (_root, folder) = store(&["first", "last"]);
    let path = log(&folder).unwrap().path().to_owned();
    let whole = fs::read(&path).unwrap();
    let check = || {
        let error = read(&folder).unwrap_err();
        assert!(matches!(error.fault(), Fault::Corrupt(_)) && error.path() == path, "{error}");
    };
    for byte in 0..whole.len() {
        let mut bytes = whole.clone();
        bytes[byte] ^= 1 << (byte % 8);
        for bytes in [&bytes, &whole[..byte]] {
            fs::write(&path, bytes).unwrap();
            check();
        }
    }
    fs::remove_file(&path).unwrap();
    check();
}

#[test]
fn records_without_a_manifest_are_not_leftovers() {
    let (root, folder) = store(&["precious"]);
    fs::remove_file(root.path().join("manifest")).unwrap();
    assert!(matches!(folder.lock(Duration::ZERO).unwrap_err().fault(), Fault::Corrupt(_)));
    assert!(root.path().join("generation-0/log").exists());
}

#[test]
fn a_writer_in_a_loop_does_not_starve_another() {
    let (_root, folder) = store(&[]);
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(SeqCst) {
                let _writer = lock(&folder);
                std::thread::sleep(Duration::from_millis(5));
            }
        });
        for _ in 0..10 {
            std::thread::sleep(Duration::from_millis(2));
            lock(&folder).append(b"turn").unwrap();
        }
        is_done.store(true, SeqCst);
    });
    assert_eq!(read(&folder).unwrap().len(), 10);
}
