//! The rows and time of each operator, for `explain --analyze`.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use hashbrown::HashMap;
use triplet_dictionary::Id;
use triplet_planner::explain::Actual;

use crate::operator::{Boxed, Operator};
use crate::source::Source;
use crate::{Batch, Result};

/// What each operator has done so far, by its number in the plan.
#[derive(Default, Clone)]
pub(crate) struct Profile(Arc<Mutex<HashMap<u32, Actual>>>);

impl Profile {
    pub(crate) fn actual(&self, number: u32) -> Option<Actual> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(&number).copied()
    }

    pub(crate) fn record(&self, number: u32, rows: usize, began: Instant) {
        let time = began.elapsed();
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let actual = all.entry(number).or_default();
        actual.rows += rows as u64;
        actual.time += time;
    }

    /// Forgets the work of the operators below `plan`, which is about to be done again.
    pub(crate) fn forget_below(&self, plan: &triplet_planner::Plan) {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for (below, _) in plan.operators().skip(1) {
            all.remove(&below.number);
        }
    }

    /// Records the work of a source whose preparation `began` then.
    pub(crate) fn watch(&self, number: u32, source: Source, began: Instant) -> Result<Source> {
        self.record(number, 0, began);
        let profile = self.clone();
        source.map(move |input| Ok(Box::new(Watched { input, profile: profile.clone(), number })))
    }
}

struct Watched {
    input: Boxed,
    profile: Profile,
    number: u32,
}

impl Operator for Watched {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        let began = Instant::now();
        let more = self.input.next(out)?;
        self.profile.record(self.number, if more { out.len } else { 0 }, began);
        Ok(more)
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        self.input.seek(key)
    }
}
