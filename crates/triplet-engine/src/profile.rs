//! The rows and time of each operator, for `explain --analyze`.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use hashbrown::HashMap;
use triplet_planner::Plan;
use triplet_planner::explain::Actual;

/// What each operator has done so far, by its number in the plan.
#[derive(Default, Clone)]
pub(crate) struct Profile(Arc<Mutex<HashMap<u32, Actual>>>);

impl Profile {
    fn lock(&self) -> MutexGuard<'_, HashMap<u32, Actual>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn actual(&self, number: u32) -> Actual {
        self.lock().get(&number).copied().unwrap_or_default()
    }

    pub(crate) fn record(&self, number: u32, rows: usize, began: Instant) {
        let time = began.elapsed();
        let mut all = self.lock();
        let actual = all.entry(number).or_default();
        actual.rows += rows as u64;
        actual.time += time;
    }

    pub(crate) fn record_spill(&self, number: u32) {
        self.lock().entry(number).or_default().spilled = true;
    }

    /// Forgets the work of the operators below `plan`, which is about to be done again.
    pub(crate) fn forget_below(&self, plan: &Plan) {
        let mut all = self.lock();
        for (below, _) in plan.operators().skip(1) {
            all.remove(&below.number);
        }
    }
}
