//! Answers about sizes, from the statistics file and the index.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use triplet_dictionary::Id;
use triplet_files::{GenerationFiles, PackedTable, Result};
use triplet_index::{Bucket, Role, Scan, Snapshot};

use crate::drift::{Sampled, has_drifted};
use crate::exact::Exact;
use crate::sets::Sets;
use crate::summary::Summaries;
use crate::{FEW_ROWS, FILE, FREQUENT, Join};

/// The counts of a whole store.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Totals {
    /// Quads in all graphs.
    pub quads: u64,
    /// Terms in the dictionary.
    pub terms: u64,
    /// Distinct subjects.
    pub subjects: u64,
    /// Distinct predicates.
    pub predicates: u64,
    /// Distinct objects.
    pub objects: u64,
    /// Graphs other than the default one.
    pub named_graphs: u64,
}

/// The counts of one predicate.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct PredicateCounts {
    /// Quads that have it.
    pub triples: u64,
    /// Their distinct subjects.
    pub subjects: u64,
    /// Their distinct objects.
    pub objects: u64,
}

impl PredicateCounts {
    fn distinct(self, role: Role) -> u64 {
        match role {
            Role::Subject => self.subjects,
            Role::Object => self.objects,
            Role::Predicate | Role::Graph => 1,
        }
    }
}

/// The size of a join in which the side with fewer distinct atoms finds all of them in the other.
fn contained(a: (PredicateCounts, Role), b: (PredicateCounts, Role)) -> f64 {
    let distinct = a.0.distinct(a.1).max(b.0.distinct(b.1)).max(1);
    a.0.triples as f64 * b.0.triples as f64 / distinct as f64
}

/// The statistics of a snapshot: those of its generation, adjusted for what has changed since.
#[derive(Debug, Clone)]
pub struct Statistics {
    pub(crate) snapshot: Snapshot,
    pub(crate) totals: Totals,
    /// By ordinal: triples, subjects, objects, rank.
    predicates: PackedTable,
    /// Object, predicate ordinal and count, for objects that lead more than [`FEW_ROWS`] rows.
    popular: PackedTable,
    /// [Key](Join::key), then the low and the high half of the size.
    joins: PackedTable,
    pub(crate) sets: Arc<Sets>,
    pub(crate) summaries: Arc<Summaries>,
    pub(crate) sampled: Arc<Sampled>,
    pub(crate) exact: Arc<Exact>,
}

impl Statistics {
    /// Maps the statistics of the generation that `snapshot` reads.
    pub fn open(files: &GenerationFiles, snapshot: Snapshot) -> Result<Self> {
        let mut file = files.open(FILE)?;
        Ok(Self {
            snapshot,
            totals: file.section()?.record()?,
            predicates: PackedTable::open(&mut file)?,
            popular: PackedTable::open(&mut file)?,
            joins: PackedTable::open(&mut file)?,
            sets: Arc::new(Sets::open(&mut file)?),
            summaries: Arc::default(),
            sampled: Arc::default(),
            exact: Arc::default(),
        })
    }

    /// The statistics of another snapshot of the same generation.
    pub fn of(&self, snapshot: Snapshot) -> Self {
        Self {
            snapshot,
            summaries: Arc::default(),
            sampled: Arc::default(),
            exact: Arc::default(),
            ..self.clone()
        }
    }

    /// The snapshot that they describe.
    pub fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }

    /// The counts of the whole store.
    pub fn totals(&self) -> Totals {
        if self.is_stale() { self.current_totals() } else { self.totals }
    }

    /// The counts of an atom, if it is a predicate.
    pub fn predicate(&self, atom: Id) -> Result<Option<PredicateCounts>> {
        let stored = self.stored(atom)?;
        match self.is_stale() {
            true => self.current_counts(atom, stored.unwrap_or_default()),
            false => Ok(stored),
        }
    }

    /// The counts of a predicate when the generation was built.
    pub(crate) fn stored(&self, atom: Id) -> Result<Option<PredicateCounts>> {
        Ok(self.ranked(atom)?.map(|(counts, _)| counts))
    }

    fn ranked(&self, atom: Id) -> Result<Option<(PredicateCounts, usize)>> {
        let Some(row) = self.snapshot.index().predicates().ordinal(atom)? else { return Ok(None) };
        let get = |column| self.predicates.get(column, row);
        let counts = PredicateCounts { triples: get(0)?, subjects: get(1)?, objects: get(2)? };
        Ok(Some((counts, get(3)? as usize)))
    }

    /// Exactly how many quads have this subject, predicate and object, where `None` is any.
    pub fn pattern_size(&self, atoms: [Option<Id>; 3]) -> Result<u64> {
        let narrowed = |bucket| {
            let scan = Scan::new(bucket, [atoms[0], atoms[1], atoms[2], None]);
            Ok(self.snapshot.scan(scan)?.remaining())
        };
        let led = |bucket, atom| match self.is_stale() {
            true => narrowed(bucket),
            false => self.snapshot.index().rows(bucket, atom).map(|rows| rows.end - rows.start),
        };
        match atoms {
            [None, None, None] => Ok(self.snapshot.quads()),
            [Some(subject), None, None] => led(Bucket::Sop, subject),
            [None, Some(predicate), None] => led(Bucket::Pso, predicate),
            [None, None, Some(object)] => led(Bucket::Osp, object),
            [Some(_), Some(_), None] => narrowed(Bucket::Pso),
            [Some(_), _, Some(_)] => narrowed(Bucket::Sop),
            [None, Some(_), Some(_)] if self.is_stale() && self.snapshot.has(Bucket::Pos) => {
                narrowed(Bucket::Pos)
            }
            [None, Some(predicate), Some(object)] => self.with_predicate(object, predicate),
        }
    }

    /// No bucket need have these two roles as its prefix.
    fn with_predicate(&self, object: Id, predicate: Id) -> Result<u64> {
        let index = self.snapshot.index();
        let Some(ordinal) = index.predicates().ordinal(predicate)? else { return Ok(0) };
        let rows = index.rows(Bucket::Osp, object)?;
        if rows.end - rows.start <= FEW_ROWS {
            let mut ordinals = Vec::new();
            index.read(Bucket::Osp, Role::Predicate, rows, &mut ordinals)?;
            return Ok(ordinals.iter().filter(|&&other| other == ordinal).count() as u64);
        }
        let rows = self.popular.narrow(0, 0..self.popular.rows(), object.0..object.0 + 1)?;
        let mut rows = self.popular.narrow(1, rows, ordinal..ordinal + 1)?;
        rows.next().map_or(Ok(0), |row| self.popular.get(2, row))
    }

    /// How many pairs of quads, one with each predicate, hold the same atom in the given roles,
    /// which are subject or object. It is exact among the 512 most frequent predicates. For
    /// others it assumes that the side with fewer distinct atoms finds all of them in the other.
    pub fn join_size(&self, left: (Id, Role), right: (Id, Role)) -> Result<f64> {
        if !self.is_stale() {
            return self.stored_join_size(left, right);
        }
        let Some((a, b)) = self.predicate(left.0)?.zip(self.predicate(right.0)?) else {
            return Ok(0.0);
        };
        let mut growth = 1.0;
        for (predicate, now) in [(left.0, a.triples), (right.0, b.triples)] {
            let stored = self.stored(predicate)?.map_or(0, |counts| counts.triples);
            if has_drifted(stored, now) {
                return Ok(contained((a, left.1), (b, right.1)));
            }
            growth *= now as f64 / stored as f64;
        }
        Ok(self.stored_join_size(left, right)? * growth)
    }

    fn stored_join_size(&self, left: (Id, Role), right: (Id, Role)) -> Result<f64> {
        let (Some((a, a_rank)), Some((b, b_rank))) = (self.ranked(left.0)?, self.ranked(right.0)?)
        else {
            return Ok(0.0);
        };
        let (low, high) = (a_rank.min(b_rank), a_rank.max(b_rank));
        let key = match (high < FREQUENT, left.1, right.1) {
            (true, Role::Subject, Role::Subject) => Join::Subjects.key(low, high),
            (true, Role::Subject, Role::Object) => Join::Mixed.key(a_rank, b_rank),
            (true, Role::Object, Role::Subject) => Join::Mixed.key(b_rank, a_rank),
            (true, Role::Object, Role::Object) => Join::Objects.key(low, high),
            _ => return Ok(contained((a, left.1), (b, right.1))),
        };
        match self.joins.narrow(0, 0..self.joins.rows(), key..key + 1)?.next() {
            Some(row) => Ok((self.joins.get(1, row)? | self.joins.get(2, row)? << 32) as f64),
            None => Ok(0.0),
        }
    }
}
