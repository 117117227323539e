//! The merge join: both inputs ascend by the keys, and each seeks past the gaps in the other.

use std::sync::Arc;

use triplet_dictionary::Id;

use super::Layout;
use super::gallop::{Slots, match_window};
use super::matcher::{Matcher, Run};
use super::operator::join;
use crate::memory::Reservation;
use crate::pipeline::{Pipeline, Stream};
use crate::{Batch, Result};

/// Each thread that has morsels of `left` reads `right` for itself, and seeks to its own keys.
pub(crate) fn merge_join(left: Pipeline, right: Pipeline, layout: &Arc<Layout>) -> Pipeline {
    let shared = Arc::clone(layout);
    join(left, layout, move || {
        Ok(Merger {
            right: Some(right.serial()?),
            window: Batch::new(shared.right_width),
            incoming: Batch::default(),
            position: 0,
            slots: Slots::default(),
            layout: Arc::clone(&shared),
            room: 2 * shared.context.batch_rows(),
            memory: shared.context.memory.reserve("the run of rows that share one join key"),
        })
    })
}

struct Merger {
    /// `None` once it has given its last row.
    right: Option<Box<dyn Stream>>,
    /// Right rows that have been read. A key is matched only once all its rows are in here.
    window: Batch,
    incoming: Batch,
    /// No left row to come matches a row of the window before this one.
    position: usize,
    slots: Slots,
    layout: Arc<Layout>,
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
            self.window.compact();
        }
        loop {
            let [ours, theirs] = &self.layout.keys;
            let first = &left.columns[ours[0]][..];
            let window = &self.window.columns;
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

    fn right(&self) -> &Batch {
        &self.window
    }

    fn floor(&self) -> Option<Id> {
        let next = self.window.columns[self.layout.keys[1][0]].get(self.position).copied();
        next.or(self.right.as_ref().map(|_| Id::NONE))
    }
}
