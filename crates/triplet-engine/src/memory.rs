//! The memory budget of a query.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::{EngineError, Result};

/// However small the budget, what cannot spill may use this much, so that plain queries run.
const FLOOR: usize = 1 << 20;

/// The bytes that a query may hold, and those that it does.
#[derive(Debug)]
pub(crate) struct Memory {
    budget: usize,
    used: AtomicUsize,
}

impl Memory {
    pub(crate) fn new(budget: usize) -> Arc<Self> {
        Arc::new(Self { budget, used: AtomicUsize::new(0) })
    }

    pub(crate) fn budget(&self) -> usize {
        self.budget
    }

    /// An empty share. `what` names its holder in an error.
    pub(crate) fn reserve(self: &Arc<Self>, what: &'static str) -> Reservation {
        Reservation { memory: Arc::clone(self), what, bytes: 0 }
    }
}

/// One holder's share of the budget, given back when dropped.
#[derive(Debug)]
pub(crate) struct Reservation {
    memory: Arc<Memory>,
    what: &'static str,
    bytes: usize,
}

impl Reservation {
    /// Records that the holder now has `bytes`, and gives the query's total.
    fn set(&mut self, bytes: usize) -> usize {
        let change = bytes.wrapping_sub(std::mem::replace(&mut self.bytes, bytes));
        match change {
            0 => self.memory.used.load(Relaxed),
            _ => self.memory.used.fetch_add(change, Relaxed).wrapping_add(change),
        }
    }

    /// For a holder that cannot spill: records its size, and fails if it grew past the budget.
    pub(crate) fn require(&mut self, bytes: usize) -> Result<()> {
        let grows = bytes > self.bytes;
        if self.set(bytes) > self.memory.budget.max(FLOOR) && grows {
            self.refuse()
        } else {
            Ok(())
        }
    }

    /// Says that the holder is too large.
    pub(crate) fn refuse<T>(&self) -> Result<T> {
        Err(EngineError::Memory { what: self.what, budget: self.memory.budget })
    }

    /// For a holder that can spill: records its size, and says whether it may keep that much.
    /// Such holders share half of the budget, because a buffer doubles when it grows. Each may
    /// have a little regardless, so that none is starved into spilling row by row.
    pub(crate) fn fits(&mut self, bytes: usize) -> bool {
        let budget = self.memory.budget;
        self.set(bytes) <= budget / 2 || bytes <= budget / 32
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.set(0);
    }
}
