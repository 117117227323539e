//! Whether a walk connects two nodes: a bidirectional search, which ends when the two sides meet or
//! either has nowhere to go. The side that has read less goes next, so neither pays for a hub that the
//! other can avoid.

use std::collections::VecDeque;

use hashbrown::HashSet;
use triplet_dictionary::Id;

use super::Walk;
use super::expand::{Direction, Expander};
use crate::Result;

/// The search goes only forwards until it has read this many rows.
const HEAD_START: u64 = 16;

#[derive(Default)]
struct Side {
    visited: HashSet<(Id, u32)>,
    waiting: VecDeque<(Id, u32)>,
    /// The rows that it has read, and with `is_priced` those of the next pair too.
    rows: u64,
    is_priced: bool,
}

#[derive(Default)]
pub(super) struct Meeting([Side; 2]);

impl Meeting {
    pub(super) fn begin(&mut self, walk: &Walk, start: Id, target: Id) {
        let ends = (0..).zip(&walk.states).filter(|(_, it)| it.1).map(|(state, _)| (target, state));
        for side in &mut self.0 {
            // Clearing takes as long as the table is large.
            if side.visited.capacity() > 256 + 8 * side.visited.len() {
                side.visited = HashSet::new();
            }
            side.visited.clear();
            side.waiting.clear();
            side.rows = 0;
            side.is_priced = false;
        }
        let [ahead, behind] = &mut self.0;
        ahead.waiting.push_back((start, 0));
        behind.waiting.extend(ends);
        behind.rows = HEAD_START;
        self.0.iter_mut().for_each(|side| side.visited.extend(&side.waiting));
    }

    /// Leaves from about so many pairs, and gives the outcome if that has settled it.
    pub(super) fn advance(
        &mut self,
        effort: usize,
        walk: &Walk,
        keys: &[Id],
        expander: &mut Expander,
    ) -> Result<Option<bool>> {
        for _ in 0..2 * effort {
            let [ahead, behind] = &mut self.0;
            let (Some(first), false) = (ahead.waiting.front(), behind.waiting.is_empty()) else {
                return Ok(Some(false));
            };
            if behind.visited.contains(first) {
                return Ok(Some(true));
            }
            let (ours, theirs, direction) = match ahead.rows <= behind.rows {
                true => (ahead, behind, Direction::Forwards),
                false => (behind, ahead, Direction::Backwards),
            };
            let pair = ours.waiting[0];
            ours.is_priced = !ours.is_priced;
            if ours.is_priced {
                ours.rows += 1 + expander.degree(walk, keys, pair, direction)?;
                continue;
            }
            ours.waiting.pop_front();
            let mut meets = false;
            expander.expand(walk, keys, pair, direction, |pair| {
                if ours.visited.insert(pair) {
                    ours.waiting.push_back(pair);
                    meets |= theirs.visited.contains(&pair);
                }
            })?;
            if meets {
                return Ok(Some(true));
            }
        }
        Ok(None)
    }

    pub(super) fn bytes(&self) -> usize {
        self.0.iter().map(|it| it.visited.allocation_size() + 16 * it.waiting.capacity()).sum()
    }
}
