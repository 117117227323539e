//! What the methods of joining have in common.

use triplet_dictionary::Id;

use crate::{Batch, Result};

/// A left row, and consecutive right rows that have its key.
#[derive(Debug, Clone, Copy)]
pub(super) struct Run {
    pub(super) left: u32,
    pub(super) start: u32,
    pub(super) end: u32,
}

pub(super) trait Matcher: Send {
    /// Appends runs for the rows of `left` from `from` on, and gives the row before which all
    /// have had all their runs. The next call starts there, or at 0 of the next batch.
    fn advance(&mut self, left: &Batch, from: usize, runs: &mut Vec<Run>) -> Result<usize>;

    /// The rows that the last runs point into.
    fn right(&self) -> &Batch;

    /// Whether the pairs of the last runs are sure to meet the join's condition.
    fn meets_condition(&self) -> bool {
        false
    }

    /// Gives up the left batch that it has not come to the end of.
    fn abandon(&mut self) {}

    /// The least first key that a later left row could match, or `None` if none can.
    fn floor(&self) -> Option<Id> {
        Some(Id::NONE)
    }
}
