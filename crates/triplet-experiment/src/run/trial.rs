//! Timing one planner on one query.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use itertools::Itertools;
use triplet::{Error, Planner, Query, Snapshot, Store};

use super::explained::Explained;
use super::machine::{self, MemoryWatch};
use crate::error::cannot;
use crate::results::{Cache, Outcome, Run, Trial};
use crate::{Experiment, Result};

/// A store on which trials are run.
pub(super) struct Bench {
    path: PathBuf,
    open: Option<Snapshot>,
    cache: Cache,
    repeats: usize,
}

impl Bench {
    pub(super) fn new(path: PathBuf, experiment: &Experiment) -> Self {
        Self { path, open: None, cache: experiment.cache, repeats: experiment.repeats }
    }

    pub(super) fn is_in_memory(&self) -> bool {
        machine::is_in_memory(&self.path)
    }

    pub(super) fn snapshot(&mut self) -> Result<Snapshot> {
        let snapshot = match self.open.take() {
            Some(snapshot) => snapshot,
            None => Store::open_existing(&self.path)?.snapshot()?,
        };
        Ok(self.open.insert(snapshot).clone())
    }

    pub(super) fn trial(&mut self, planner: &Planner, query: &Query) -> Result<Trial> {
        if self.cache == Cache::Warm {
            // If it fails, so will a timed run, or else the caches were the cause.
            let _ = self.snapshot()?.analyze(query);
        }
        let (mut runs, mut plan, mut failure) = (Vec::new(), Vec::new(), None);
        while runs.len() < self.repeats && failure.is_none() {
            if self.cache == Cache::Cold {
                // The system keeps pages that are mapped.
                self.open = None;
                machine::drop_pages(&self.path).map_err(cannot("evict", &self.path))?;
            }
            let (snapshot, memory) = (self.snapshot()?, MemoryWatch::start());
            match snapshot.analyze(query) {
                Ok(explanation) => {
                    let peak_memory_bytes = memory.and_then(MemoryWatch::growth);
                    let answer_hash = format!("{:016x}", explanation.answer_hash().unwrap_or(0));
                    let explained = Explained::of(&explanation)?;
                    runs.push(Run { answer_hash, peak_memory_bytes, ..explained.run() });
                    plan = explained.operators();
                }
                Err(error @ Error::Timeout(_)) => failure = Some((Outcome::Timeout, error)),
                Err(error @ Error::Limit(_)) => failure = Some((Outcome::Limit, error)),
                Err(error) => return Err(error.into()),
            }
        }
        // The plan of a run that failed is the one most worth seeing, if it can be made at all.
        if runs.is_empty()
            && let Ok(explanation) = self.snapshot()?.explain(query)
        {
            plan = Explained::of(&explanation)?.operators();
        }
        let mut hasher = DefaultHasher::new();
        plan.iter().for_each(|it| (it.depth, &it.operator, &it.detail).hash(&mut hasher));
        let joins = plan.iter().filter(|it| it.is_join());
        let kinds = joins.counts_by(|it| it.operator.split(' ').next().unwrap_or("").to_owned());
        Ok(Trial {
            planner: planner.to_string(),
            outcome: failure.as_ref().map_or(Outcome::Ok, |it| it.0),
            message: failure.map(|it| it.1.to_string()),
            runs,
            joins: kinds.into_iter().collect(),
            plan_hash: format!("{:016x}", hasher.finish()),
            plan,
        })
    }
}
