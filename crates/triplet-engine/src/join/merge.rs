//! The merge join: both inputs ascend by the keys, and each seeks past the gaps in the other.

use std::cmp::Ordering;
use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::Plan;

use super::operator::Joiner;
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
    shape: Arc<Shape>,
    room: usize,
    memory: Reservation,
}

/// The first place from `from` on at which `is_before` is false, or `len`.
#[inline(always)]
fn gallop(mut from: usize, len: usize, is_before: impl Fn(usize) -> bool) -> usize {
    for _ in 0..8 {
        if from >= len || !is_before(from) {
            return from;
        }
        from += 1;
    }
    let mut step = 8;
    while from + step < len && is_before(from + step) {
        (from, step) = (from + step + 1, step * 2);
    }
    let mut end = len.min(from + step);
    while from < end {
        let middle = from.midpoint(end);
        if is_before(middle) { from = middle + 1 } else { end = middle }
    }
    from
}

impl Merger {
    /// Matches left rows until one may have right rows beyond the window, and gives that one.
    /// `compare` orders a right row against a left row.
    #[inline(always)]
    fn match_window(
        (position, len, is_last): (&mut usize, usize, bool),
        rows: std::ops::Range<usize>,
        runs: &mut Vec<Run>,
        compare: impl Fn(usize, usize) -> Ordering,
    ) -> usize {
        let (mut row, mut start) = (rows.start, *position);
        while row < rows.end {
            start = gallop(start, len, |right| compare(right, row).is_lt());
            let end = gallop(start, len, |right| compare(right, row).is_eq());
            if end == len && !is_last {
                break;
            } else if start == len {
                row = rows.end;
            } else if start == end {
                row = gallop(row + 1, rows.end, |left| compare(start, left).is_gt());
            } else {
                while row < rows.end && compare(start, row).is_eq() {
                    runs.push(Run { left: row as u32, start: start as u32, end: end as u32 });
                    row += 1;
                }
                // The next batch may begin with the same key.
                start = if row < rows.end { end } else { start };
            }
        }
        *position = start;
        row
    }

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
                let keys = &window[only][..];
                Self::match_window(state, row..left.len, runs, |r, l| keys[r].cmp(&first[l]))
            } else {
                Self::match_window(state, row..left.len, runs, |r, l| {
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
