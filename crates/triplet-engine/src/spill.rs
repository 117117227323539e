//! Where a query puts what does not fit in its memory, and which operators have had to.

use std::sync::{Mutex, OnceLock, PoisonError};

use hashbrown::HashSet;
use triplet_files::Scratch;
use triplet_planner::Plan;

use crate::Result;
use crate::context::Context;

#[derive(Default)]
pub(crate) struct Spill {
    scratch: OnceLock<Scratch>,
    overflowed: Mutex<HashSet<u32>>,
}

impl Context {
    /// Room in memory for an eighth of the budget, and beyond that in the temporary folder.
    pub(crate) fn scratch(&self) -> &Scratch {
        self.spill
            .scratch
            .get_or_init(|| Scratch::new(std::env::temp_dir(), self.memory.budget() / 8))
    }

    pub(crate) fn spilled_bytes(&self) -> u64 {
        self.spill.scratch.get().map_or(0, Scratch::spilled_bytes)
    }

    /// What `attempt` gives if it fits in memory. If it does not, the operator starts its inputs
    /// again and sorts them. That is remembered, so that nested operators each fail only once.
    pub(crate) fn in_memory<T>(
        &self,
        plan: &Plan,
        attempt: impl FnOnce() -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let overflowed = || self.spill.overflowed.lock().unwrap_or_else(PoisonError::into_inner);
        if overflowed().contains(&plan.number) {
            return Ok(None);
        }
        let outcome = attempt()?;
        if outcome.is_none() {
            overflowed().insert(plan.number);
            self.profile.iter().for_each(|profile| profile.forget_below(plan));
        }
        Ok(outcome)
    }
}
