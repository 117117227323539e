//! Of rows that ascend by id, those that can be among the first few by term.
//!
//! The dictionary's ids are in the order of their terms, up to the durations and the new terms.
//! So once enough rows have come, only ties and those still matter.

use std::sync::Arc;

use triplet_dictionary::Id;

use crate::batch::select;
use crate::context::Context;
use crate::pipeline::{Pipeline, Stream};
use crate::{Batch, Result};

/// The rows that may be among so many `wanted` ones, of those that ascend by the ids at `place`.
pub(crate) fn ordered_prefix(
    input: &Pipeline,
    place: usize,
    wanted: u64,
    context: &Arc<Context>,
) -> Result<Pipeline> {
    let input = input.serial()?;
    let ordered_end = context.ordered_end;
    let prefix =
        OrderedPrefix { input, place, wanted, last: Id::NONE, ordered_end, kept: Vec::new() };
    Ok(Pipeline::of_stream(Box::new(prefix), context))
}

struct OrderedPrefix {
    input: Box<dyn Stream>,
    place: usize,
    /// How many more rows are wanted.
    wanted: u64,
    /// The id in the last row that was wanted.
    last: Id,
    ordered_end: Id,
    kept: Vec<u32>,
}

impl Stream for OrderedPrefix {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        while self.input.next(out)? {
            let ids = &out.columns[self.place];
            let taken = self.wanted.min(out.len as u64);
            self.last = ids[..taken as usize].last().copied().unwrap_or(self.last);
            self.wanted -= taken;
            let matters = |id: Id| id <= self.last || id >= self.ordered_end;
            select(0..out.len, &mut self.kept, |row| matters(ids[row]));
            if ids.last().is_some_and(|&id| !matters(id)) {
                self.input.seek(self.ordered_end)?;
            }
            out.keep(&self.kept);
            if out.len > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
