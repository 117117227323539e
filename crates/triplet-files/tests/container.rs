//! Files and packed tables, written and read back through a store folder.
#![allow(clippy::unwrap_used)]

use std::fs;
use std::sync::Arc;
use std::time::Duration;

use tempfile::TempDir;
use triplet_files::*;

fn store(fill: impl Fn(&mut FileWriter, &Scratch)) -> (TempDir, Folder) {
    let root = tempfile::tempdir().unwrap();
    let folder = Folder::new(root.path(), Arc::new(OsDisk));
    let mut writer = folder.lock(Duration::ZERO).unwrap();
    writer.commit(writer.begin().unwrap(), 0).unwrap();
    let generation = writer.begin().unwrap();
    let mut file = generation.create("data").unwrap();
    fill(&mut file, &Scratch::new(root.path(), 0));
    generation.add(file).unwrap();
    writer.commit(generation, 0).unwrap();
    (root, folder)
}

fn open(folder: &Folder) -> Result<MappedFile> {
    folder.files(&folder.existing_manifest()?).open("data")
}

#[test]
fn a_table_reads_and_searches_like_a_vector() {
    let mut rng = fastrand::Rng::with_seed(3);
    let noise: Vec<u64> = (0..6500).map(|row| rng.u64(..1 << (row / 128).min(48))).collect();
    // Ascending within runs of 1,000 rows, as a bucket's column is within each atom.
    let runs: Vec<u64> = (0..6500).map(|row| row % 1000 / 3 * 2).collect();
    let (_root, folder) = store(|file, scratch| {
        let mut table = PackedWriter::new(2, scratch);
        noise.iter().zip(&runs).for_each(|(&a, &b)| table.push(&[a, b]).unwrap());
        table.finish(file).unwrap();
    });
    let table = PackedTable::open(&mut open(&folder).unwrap()).unwrap();
    assert_eq!((table.rows(), table.columns()), (6500, 2));
    for _ in 0..2000 {
        let start = rng.usize(..6499);
        let end = rng.usize(start..=6500.min(start / 1000 * 1000 + 1000));
        let rows = start as u64..end as u64;
        let key = rng.u64(..700);
        let mut values: Vec<u64> = vec![9];
        table.read(0, rows.clone(), &mut values).unwrap();
        assert_eq!(values[1..], noise[start..end]);
        assert_eq!(table.span(0, rows.start).unwrap(), noise[start]..noise[start + 1]);
        let expected = start + runs[start..end].partition_point(|&value| value < key);
        assert_eq!(table.lower_bound(1, rows, key).unwrap(), expected as u64);
    }
}

#[test]
fn damage_anywhere_in_a_file_is_reported_with_its_name() {
    let (root, folder) = store(|file, _| {
        file.write(&[7; 4100]).unwrap();
        file.end_section();
    });
    let read = || -> Result<usize> { Ok(open(&folder)?.section()?.get(0, 4100)?.len()) };
    assert_eq!(read().unwrap(), 4100);
    let path = root.path().join("generation-1/data");
    let whole = fs::read(&path).unwrap();
    let flips = (0..4090).step_by(511).chain(4090..whole.len()).map(|byte| {
        let mut bytes = whole.clone();
        bytes[byte] ^= 4;
        bytes
    });
    for bytes in flips.chain([Vec::new(), whole[..4096].to_vec()]) {
        fs::write(&path, bytes).unwrap();
        let error = read().unwrap_err();
        assert!(matches!(error.fault(), Fault::Corrupt(_)) && error.path() == path, "{error}");
    }
}

#[test]
fn there_is_one_writer_and_an_abandoned_generation_vanishes() {
    let (root, folder) = store(|_, _| {});
    let writer = folder.lock(Duration::ZERO).unwrap();
    assert!(matches!(folder.lock(Duration::ZERO).unwrap_err().fault(), Fault::Locked(_)));
    drop(writer.begin().unwrap());
    let mut names: Vec<_> =
        fs::read_dir(root.path()).unwrap().map(|e| e.unwrap().file_name()).collect();
    names.sort();
    assert_eq!(names, ["generation-1", "lock", "manifest", "queue"]);
}

#[test]
fn a_writer_never_takes_other_data_for_leftovers() {
    let (root, folder) = store(|_, _| {});
    fs::remove_file(root.path().join("manifest")).unwrap();
    assert!(matches!(folder.lock(Duration::ZERO).unwrap_err().fault(), Fault::Corrupt(_)));
    assert!(root.path().join("generation-1/data").exists());

    let foreign = Folder::new(root.path().join("generation-1"), Arc::new(OsDisk));
    assert!(matches!(foreign.lock(Duration::ZERO).unwrap_err().fault(), Fault::NotAStore(_)));
}
