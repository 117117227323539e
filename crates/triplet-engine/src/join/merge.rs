//! The merge join: both inputs ascend by the keys, and each seeks past the gaps in the other.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::Plan;

use super::operator::Joiner;
use super::window::{Slots, match_window};
use super::{Matcher, Run, Shape};
use crate::context::Context;
use crate::memory::Reservation;
use crate::operator::Boxed;
use crate::prepare::{self, Demand};
use crate::source::Source;
use crate::{Batch, Result};

pub(super) fn prepare(
    plan: &Plan,
    shape: Arc<Shape>,
    [ours, theirs]: [Demand; 2],
    context: &Arc<Context>,
) -> Result<Source> {
    let (left, right) = (&plan.inputs[0], &plan.inputs[1]);
    let width = right.columns.len();
    let left = prepare::prepare(left, &ours, context)?;
    let right = prepare::prepare(right, &theirs, context)?;
    let context = Arc::clone(context);
    let join = move |left, right| join(left, right, width, &shape, &context);
    match right {
        // Each part of the left has the whole right to itself, and seeks to its own keys in it.
        Source::Parts(_, open) => left.map(move |left| join(left, open(None)?)),
        Source::Once(right) => Ok(Source::Once(join(left.open()?, right)?)),
    }
}

/// Joins two sorted operators, the right of which has `width` columns.
pub(super) fn join(
    left: Boxed,
    right: Boxed,
    width: usize,
    shape: &Arc<Shape>,
    context: &Arc<Context>,
) -> Result<Boxed> {
    let merger = Merger {
        right: Some(right),
        window: Batch::new(width),
        incoming: Batch::default(),
        position: 0,
        slots: Slots::default(),
        shape: Arc::clone(shape),
        room: 2 * context.batch_rows(),
        memory: context.memory.reserve("the run of rows that share one join key"),
    };
    Joiner::boxed(left, merger, shape, context)
}

struct Merger {
    /// `None` once it has given its last row.
    right: Option<Boxed>,
    /// Right rows that have been read. A key is matched only once all its rows are in here.
    window: Batch,
    incoming: Batch,
    /// No left row to come matches a row of the window before this one.
    position: usize,
    slots: Slots,
    shape: Arc<Shape>,
    room: usize,
    memory: Reservation,
}

impl Merger {
    /// Reads more right rows for `key`. The window's rows before `in_use` belong to runs.
    fn extend(&mut self, key: Id, in_use: usize) -> Result<()> {
        let Some(right) = &mut self.right else { return Ok(()) };
        if self.position == self.window.len {
            self.window.truncate(in_use);
            self.position = in_use;
            right.seek(key)?;
        }
        if !right.next(&mut self.incoming)? {
            self.right = None;
        } else if self.window.len == 0 {
            std::mem::swap(&mut self.window, &mut self.incoming);
        } else {
            self.window.append(&self.incoming, 0..self.incoming.len);
        }
        // Only a window that one key's rows have stretched is worth counting.
        if self.window.len > 2 * self.room {
            self.memory.require(self.window.bytes())?;
        }
        Ok(())
    }
}

impl Matcher for Merger {
    fn advance(&mut self, left: &Batch, mut row: usize, runs: &mut Vec<Run>) -> Result<usize> {
        if 2 * self.position > self.window.len {
            self.window.drop_first(std::mem::take(&mut self.position));
        }
        loop {
            let [ours, theirs] = &self.shape.keys;
            let (first, window) = (&left.columns[ours[0]][..], &self.window.columns);
            let state = (&mut self.position, self.window.len, self.right.is_none());
            row = if let [only] = theirs[..] {
                self.slots.match_window((state.0, &window[only], state.2), (first, row), runs)
            } else {
                match_window(state, row..left.len, runs, |r, l| {
                    let right = theirs.iter().map(|&place| window[place][r]);
                    right.cmp(ours.iter().map(|&place| left.columns[place][l]))
                })
            };
            if row == left.len || self.position > self.room.max(self.window.len / 2) {
                return Ok(row);
            }
            self.extend(first[row], runs.last().map_or(0, |run| run.end as usize))?;
        }
    }

    fn right(&self) -> &[Vec<Id>] {
        &self.window.columns
    }

    fn floor(&self) -> Option<Id> {
        let next = self.window.columns[self.shape.keys[1][0]].get(self.position).copied();
        next.or(self.right.as_ref().map(|_| Id::NONE))
    }
}
