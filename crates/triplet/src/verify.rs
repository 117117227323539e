//! Checking a whole store: its checksums, its orders, and its parts against each other.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use triplet_dictionary::{Decoder, Id, Kind, key};
use triplet_files::{Capture, GenerationFiles, StorageError};
use triplet_index::{Bucket, Role, Scan, Snapshot as Index};

use crate::error::Lift;
use crate::{Result, Snapshot, Store};

type Checked<T = ()> = triplet_files::Result<T>;

impl Store {
    /// Reads the whole store from its files, and fails with [`Error::Corrupt`](crate::Error::Corrupt)
    /// at the first that is damaged. It checks every checksum, the order of the dictionary and of
    /// each bucket, that the buckets hold the same quads, that the statistics count those, and that
    /// the log applies to them. Others may read and write meanwhile.
    pub fn verify(&self) -> Result<()> {
        let folder = &self.head().folder;
        let open = |manifest: &_| {
            let files = folder.files(manifest);
            Result::Ok((Capture::new(folder, manifest).lift()?, Snapshot::open(&files)?, files))
        };
        let (capture, base, files) = folder.open_current(open).lift()??;
        capture.verify().lift()?;
        dictionary(base.index(), &files.path("dictionary")).lift()?;
        let by_predicate = buckets(base.index(), &files, None).lift()?;
        statistics(&base, by_predicate, &files.path("statistics"))?;

        let (mut index, log) = (base.index().clone(), files.path("log"));
        for record in capture.records().iter() {
            let malformed = |_| StorageError::corrupt(&log, "a record is malformed");
            index.replay(record).map_err(malformed).lift()?;
        }
        if index.changes() > 0 {
            buckets(&index, &files, Some(&log)).lift()?;
        }
        Ok(())
    }
}

fn dictionary(index: &Index, path: &Path) -> Checked {
    let (dictionary, mut decoder) = (index.dictionary(), Decoder::default());
    let (mut previous, mut current) = (Vec::new(), Vec::new());
    if dictionary.end() != index.index().end() {
        return Err(StorageError::corrupt(path, "it does not have the atom index's terms"));
    }
    for id in (1..dictionary.end().0).map(Id) {
        current.clear();
        key::push_term(decoder.term(dictionary, id)?, &mut current);
        if current <= previous || Kind::of(&current) != dictionary.kind(id) {
            return Err(StorageError::corrupt(path, format!("term {} is out of order", id.0)));
        }
        std::mem::swap(&mut previous, &mut current);
    }
    Ok(())
}

/// Checks the buckets, and counts each predicate's quads. Faults are the `log`'s, if one is given.
fn buckets(
    index: &Index,
    files: &GenerationFiles,
    log: Option<&Path>,
) -> Checked<HashMap<Id, u64>> {
    let (hasher, mut sums, mut by_predicate) = (RandomState::new(), Vec::new(), HashMap::new());
    for bucket in Bucket::ALL.into_iter().filter(|&bucket| index.index().has(bucket)) {
        let path =
            log.map_or_else(|| files.path(&bucket.to_string().to_lowercase()), Path::to_owned);
        let mut sum = 0_u64;
        each_quad(index, bucket, &path, |quad| {
            sum = sum.wrapping_add(hasher.hash_one(quad));
            if bucket == Bucket::Pso {
                *by_predicate.entry(quad[Role::Predicate as usize]).or_default() += 1;
            }
        })?;
        sums.push((sum, path));
    }
    let agreeing = |sum: u64| sums.iter().filter(|other| other.0 == sum).count();
    match sums.iter().min_by_key(|it| agreeing(it.0)).filter(|it| agreeing(it.0) < sums.len()) {
        Some((_, odd)) => Err(StorageError::corrupt(odd, "the buckets do not hold the same quads")),
        None => Ok(by_predicate),
    }
}

/// Reads a bucket, which must ascend and hold only what RDF allows in each role.
fn each_quad(index: &Index, bucket: Bucket, path: &Path, mut take: impl FnMut([Id; 4])) -> Checked {
    let scan = Scan { output: Role::QUAD.to_vec(), ..Scan::new(bucket, [None; 4]) };
    let (mut cursor, mut columns) = (index.scan(scan)?, [const { Vec::new() }; 4]);
    let (dictionary, end) = (index.dictionary(), index.end());
    let iris = dictionary.section(Kind::Iri);
    let is_new = |id| (dictionary.end()..end).contains(&id);
    let is_node = |id| (Id(1)..iris.end).contains(&id) || is_new(id);
    let (mut previous, mut rows) = (None, 0);
    while cursor.remaining() > 0 {
        columns.iter_mut().for_each(Vec::clear);
        for row in 0..cursor.read(4096, &mut columns)? {
            let quad @ [s, p, o, g] = columns.each_ref().map(|column| column[row]);
            let ordered = Some(bucket.roles().map(|role| quad[role as usize]));
            let fault =
                |what| Err(StorageError::corrupt(path, format!("row {rows} of {bucket} {what}")));
            if ordered <= previous {
                return fault("is out of order");
            }
            let is_predicate = iris.contains(&p) || is_new(p);
            if !(is_node(s)
                && is_predicate
                && (Id(1)..end).contains(&o)
                && (g.is_none() || is_node(g)))
            {
                return fault("has a term that cannot stand there");
            }
            take(quad);
            (previous, rows) = (ordered, rows + 1);
        }
    }
    match index.quads() {
        quads if quads == rows => Ok(()),
        quads => Err(StorageError::corrupt(path, format!("{bucket} has {rows} rows, not {quads}"))),
    }
}

fn statistics(base: &Snapshot, by_predicate: HashMap<Id, u64>, path: &Path) -> Result<()> {
    let (statistics, mut counted) = (base.statistics()?, HashMap::new());
    for predicate in statistics.predicates.iter().filter(|it| it.quads > 0) {
        let id = base.index().id(predicate.iri.as_ref().into()).lift()?;
        counted.insert(id.unwrap_or(Id::NONE), predicate.quads);
    }
    if statistics.quads != base.len() || counted != by_predicate {
        return Err(StorageError::corrupt(path, "its counts are not those of the buckets")).lift();
    }
    Ok(())
}
