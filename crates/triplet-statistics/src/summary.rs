//! The summary of the selectivity paper (section 4): for each predicate its triples and a histogram
//! of its objects, and for each pair of predicates the sizes of their joins.
//!
//! It describes all triples or a random sample of them. Each part is made when first asked for.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use fastrand::Rng;
use triplet_dictionary::Id;
use triplet_files::Result;
use triplet_index::{Bucket, Role, Scan};

use crate::Statistics;
use crate::histogram::Histogram;
use crate::memo::Memo;

/// A predicate is sampled more thinly than asked if it would give more triples than this.
const MOST_DRAWN: f64 = (1 << 20) as f64;
/// How many summaries, of different shares, a generation keeps.
const MOST_KEPT: usize = 4;

/// Counts for estimating selectivities. Those from a sample are scaled to the whole store.
#[derive(Debug)]
pub struct Summary<'a> {
    statistics: &'a Statistics,
    made: Arc<Made>,
}

/// The summaries of a generation, the latest used first.
#[derive(Debug, Default)]
pub(crate) struct Summaries(Mutex<VecDeque<Arc<Made>>>);

#[derive(Debug, Default)]
struct Made {
    share: f64,
    histograms: Memo<Id, Arc<Histogram>>,
    samples: Memo<Id, Arc<Drawn>>,
    joins: Memo<[(Id, Role); 2], f64>,
}

/// The sampled triples of one predicate. Each column ascends on its own.
#[derive(Debug)]
struct Drawn {
    subjects: Vec<Id>,
    objects: Vec<Id>,
    /// The chance that a triple had of being drawn.
    share: f64,
}

impl Drawn {
    fn column(&self, role: Role) -> &[Id] {
        if role == Role::Subject { &self.subjects } else { &self.objects }
    }
}

impl Statistics {
    /// The summary of this share of the triples, which is above 0 and at most 1. A generation
    /// always gives the same sample for the same share.
    pub fn summary(&self, share: f64) -> Summary<'_> {
        let mut kept = self.summaries.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = kept.iter().position(|made| made.share == share).and_then(|at| kept.remove(at));
        let made = known.unwrap_or_else(|| Arc::new(Made { share, ..Made::default() }));
        kept.push_front(Arc::clone(&made));
        kept.truncate(MOST_KEPT);
        Summary { statistics: self, made }
    }
}

impl Summary<'_> {
    /// How many triples have the predicate.
    pub fn triples(&self, predicate: Id) -> Result<f64> {
        if self.is_whole() {
            return Ok(self.statistics.pattern_size([None, Some(predicate), None])? as f64);
        }
        self.drawn(predicate).map(|drawn| drawn.subjects.len() as f64 / drawn.share)
    }

    /// The share of the predicate's triples that are in the class of its histogram where `object` falls.
    pub fn class_share(&self, predicate: Id, object: Id) -> Result<f64> {
        if self.statistics.predicate(predicate)?.is_none() {
            return Ok(0.0);
        }
        let snapshot = self.statistics.snapshot();
        let make = || {
            Ok(Arc::new(if self.is_whole() && snapshot.index().has(Bucket::Pos) {
                Histogram::of_predicate(snapshot, predicate)?
            } else {
                Histogram::of_sorted(&self.drawn(predicate)?.objects)
            }))
        };
        Ok(self.made.histograms.get(predicate, make)?.share(object))
    }

    /// As [`Statistics::join_size`].
    pub fn join_size(&self, left: (Id, Role), right: (Id, Role)) -> Result<f64> {
        if self.is_whole() {
            return self.statistics.join_size(left, right);
        }
        let (a, b) = (self.drawn(left.0)?, self.drawn(right.0)?);
        if a.subjects.is_empty() || b.subjects.is_empty() {
            return Ok(0.0);
        }
        self.made.joins.get([left.min(right), left.max(right)], || {
            let mut columns = [a.column(left.1), b.column(right.1)];
            columns.sort_by_key(|column| column.len());
            let [short, long] = columns;
            let pairs = short.chunk_by(|a, b| a == b).map(|run| {
                let from = &long[long.partition_point(|&id| id < run[0])..];
                run.len() as f64 * from.partition_point(|&id| id == run[0]) as f64
            });
            Ok(pairs.sum::<f64>() / (a.share * b.share))
        })
    }

    fn is_whole(&self) -> bool {
        self.made.share >= 1.0
    }

    fn drawn(&self, predicate: Id) -> Result<Arc<Drawn>> {
        // Nothing is kept for an atom that is no predicate, since queries can name any number.
        match self.statistics.predicate(predicate)? {
            Some(_) => self.made.samples.get(predicate, || self.draw(predicate)),
            None => self.draw(predicate),
        }
    }

    /// Each triple is drawn with the same chance, so the gaps between them are geometric.
    fn draw(&self, predicate: Id) -> Result<Arc<Drawn>> {
        let mut scan = Scan::new(Bucket::Pso, [None, Some(predicate), None, None]);
        scan.output = vec![Role::Subject, Role::Object];
        let mut cursor = self.statistics.snapshot().scan(scan)?;
        let share = self.made.share.min(MOST_DRAWN / cursor.remaining().max(1) as f64);
        let (mut rng, mut columns) = (Rng::with_seed(predicate.0), [Vec::new(), Vec::new()]);
        while cursor.remaining() > 0 {
            let gap = (-rng.f64()).ln_1p() / (-share).ln_1p();
            cursor.skip((gap as u64).min(cursor.remaining()));
            cursor.read(1, &mut columns)?;
        }
        let [subjects, mut objects] = columns;
        objects.sort_unstable();
        Ok(Arc::new(Drawn { subjects, objects, share }))
    }
}
