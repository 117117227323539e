//! Bringing a generation's counts up to date with the changes made since.
//!
//! Numbers of quads are always exact. Numbers of distinct atoms are scaled while the quads are
//! about as many as were counted, and are otherwise estimated afresh from a sample.

use std::sync::OnceLock;

use triplet_dictionary::Id;
use triplet_files::Result;
use triplet_index::{Bucket, Scan};

use crate::memo::Memo;
use crate::{PredicateCounts, Statistics, Totals};

/// How many rows are looked at to estimate a number of distinct atoms.
const SAMPLE: u64 = 32;

/// What has been sampled for one snapshot.
#[derive(Debug, Default)]
pub(crate) struct Sampled {
    totals: OnceLock<Option<[u64; 3]>>,
    predicates: Memo<Id, PredicateCounts>,
}

/// Whether so many quads have come or gone that the old counts say little.
pub(crate) fn has_drifted(stored: u64, now: u64) -> bool {
    stored.abs_diff(now) > stored / 8
}

fn scaled(count: u64, stored: u64, now: u64) -> u64 {
    (count as f64 * now as f64 / stored.max(1) as f64).round() as u64
}

impl Statistics {
    pub(crate) fn is_stale(&self) -> bool {
        self.snapshot.changes() > 0
    }

    pub(crate) fn current_totals(&self) -> Totals {
        let (stored, quads) = (self.totals, self.snapshot.quads());
        // A page that cannot be read here fails the query that reads it.
        let sample = || {
            let distinct = |bucket| self.distinct(bucket, None).ok();
            Some([distinct(Bucket::Sop)?, distinct(Bucket::Pso)?, distinct(Bucket::Osp)?])
        };
        let scale = |count| scaled(count, stored.quads, quads);
        let [subjects, predicates, objects] = has_drifted(stored.quads, quads)
            .then(|| *self.sampled.totals.get_or_init(sample))
            .flatten()
            .unwrap_or([scale(stored.subjects), stored.predicates, scale(stored.objects)]);
        let (terms, named_graphs) = (self.snapshot.end().0 - 1, self.snapshot.most_named_graphs());
        Totals { quads, terms, subjects, predicates, objects, named_graphs }
    }

    pub(crate) fn current_counts(
        &self,
        predicate: Id,
        stored: PredicateCounts,
    ) -> Result<Option<PredicateCounts>> {
        let triples = self.pattern_size([None, Some(predicate), None])?;
        if triples == 0 {
            return Ok(None);
        } else if !has_drifted(stored.triples, triples) {
            let [subjects, objects] =
                [stored.subjects, stored.objects].map(|n| scaled(n, stored.triples, triples));
            return Ok(Some(PredicateCounts { triples, subjects, objects }));
        }
        let sample = || {
            let subjects = self.distinct(Bucket::Pso, Some(predicate))?;
            let objects = match self.snapshot.has(Bucket::Pos) {
                true => self.distinct(Bucket::Pos, Some(predicate))?,
                false => triples,
            };
            Ok(PredicateCounts { triples, subjects, objects })
        };
        self.sampled.predicates.get(predicate, sample).map(Some)
    }

    /// About how many keys a scan has. A row whose key has `n` rows counts as one `n`th of a key.
    fn distinct(&self, bucket: Bucket, predicate: Option<Id>) -> Result<u64> {
        let all = self.snapshot.scan(Scan::new(bucket, [None, predicate, None, None]))?;
        let (rows, mut keys) = (all.remaining(), 0.0);
        let drawn = rows.min(SAMPLE);
        for draw in 0..drawn {
            let Some(key) = all.key_ahead((2 * draw + 1) * rows / (2 * drawn))? else { break };
            let mut run = all.clone();
            run.seek(key)?;
            let from_key = run.remaining();
            run.seek(key.next())?;
            keys += rows as f64 / (drawn * (from_key - run.remaining()).max(1)) as f64;
        }
        Ok(keys.round() as u64)
    }
}
