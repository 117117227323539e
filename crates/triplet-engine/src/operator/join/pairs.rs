//! Pairs of a left and a right row: making them from runs, testing them, and gathering columns.

use triplet_dictionary::Id;

use super::layout::{Layout, Origin};
use super::matcher::Run;
use crate::batch::gather;
use crate::expression::Evaluator;
use crate::{Batch, Result};

/// The right row of a left row that has no match. It is past the end of any column.
const NO_ROW: u32 = u32::MAX;

/// The left and the right rows.
pub(super) type Sides<'a> = [&'a Batch; 2];

#[derive(Default)]
pub(super) struct Pairs {
    pub(super) lefts: Vec<u32>,
    rights: Vec<u32>,
    /// The columns that the condition reads, and the pairs that pass it.
    tested: Batch,
    passed: Vec<u32>,
}

/// Uses up runs from `at` on for at most `room` pairs, and says how many that made.
#[inline(always)]
pub(super) fn take(
    runs: &mut [Run],
    at: &mut usize,
    room: usize,
    mut each: impl FnMut(Run),
) -> usize {
    let mut taken = 0;
    while let Some(run) = runs.get_mut(*at).filter(|_| taken < room) {
        let count = (run.end - run.start).min((room - taken) as u32);
        each(Run { end: run.start + count, ..*run });
        run.start += count;
        taken += count as usize;
        *at += usize::from(run.start == run.end);
    }
    taken
}

impl Pairs {
    /// Becomes the next pairs of `runs`, at most `room` of them.
    pub(super) fn expand(&mut self, runs: &mut [Run], at: &mut usize, room: usize) {
        /// Short runs are written at this fixed length, without a branch on their own.
        const STRIDE: usize = 4;
        let pending = &runs[*at..runs.len().min(*at + room)];
        let pairs: usize = pending.iter().map(|run| (run.end - run.start) as usize).sum();
        let Self { lefts, rights, .. } = self;
        let room = room.min(pairs);
        // No run is empty, so each of these is one pair.
        if pairs == pending.len() {
            lefts.clear();
            lefts.extend(pending.iter().map(|run| run.left));
            rights.clear();
            rights.extend(pending.iter().map(|run| run.start));
            *at += pairs;
            return;
        }
        lefts.resize(room + STRIDE, 0);
        rights.resize(room + STRIDE, 0);
        let mut filled = 0;
        take(runs, at, room, |run| {
            let count = (run.end - run.start) as usize;
            let mut write = |length: usize| {
                lefts[filled..filled + length].fill(run.left);
                let rights = rights[filled..filled + length].iter_mut();
                rights.zip(0..).for_each(|(right, ahead)| *right = run.start.wrapping_add(ahead));
            };
            if count <= STRIDE {
                write(STRIDE)
            } else {
                write(count)
            }
            filled += count;
        });
        lefts.truncate(filled);
        rights.truncate(filled);
    }

    #[inline(always)]
    fn retain(&mut self, mut keeps: impl FnMut(usize, usize) -> bool) {
        let mut kept = 0;
        for pair in 0..self.lefts.len() {
            let left = self.lefts[pair];
            let right = self.rights[pair];
            self.lefts[kept] = left;
            self.rights[kept] = right;
            kept += usize::from(keeps(left as usize, right as usize));
        }
        self.lefts.truncate(kept);
        self.rights.truncate(kept);
    }

    /// Keeps the pairs that match.
    pub(super) fn verify(
        &mut self,
        layout: &Layout,
        condition: Option<&mut Evaluator>,
        sides: Sides<'_>,
    ) -> Result<()> {
        let [left, right] = sides.map(|side| &side.columns);
        for &[here, there] in &layout.checks {
            let ours = &left[here][..];
            let theirs = &right[there][..];
            self.retain(|l, r| (ours[l] == theirs[r]) | ours[l].is_none() | theirs[r].is_none());
        }
        if let Some(overlap) = &layout.overlap {
            self.retain(|l, r| {
                overlap.iter().any(|&[a, b]| !left[a][l].is_none() && !right[b][r].is_none())
            });
        }
        if let (Some(condition), Some((.., origins)), false) =
            (condition, &layout.condition, self.lefts.is_empty())
        {
            let mut tested = std::mem::take(&mut self.tested);
            self.gather(origins, sides, &mut tested);
            condition.select(&tested, &mut self.passed)?;
            self.tested = tested;
            for rows in [&mut self.lefts, &mut self.rights] {
                self.passed
                    .iter()
                    .enumerate()
                    .for_each(|(to, &from)| rows[to] = rows[from as usize]);
                rows.truncate(self.passed.len());
            }
        }
        Ok(())
    }

    /// Adds the `unmatched` left rows, which ascend, each in its place among the pairs.
    pub(super) fn interleave(&mut self, unmatched: &[u32]) {
        let mut pair = self.lefts.len();
        let mut place = self.lefts.len() + unmatched.len();
        self.lefts.resize(place, 0);
        self.rights.resize(place, 0);
        for &row in unmatched.iter().rev() {
            while pair > 0 && self.lefts[pair - 1] > row {
                pair -= 1;
                place -= 1;
                self.lefts[place] = self.lefts[pair];
                self.rights[place] = self.rights[pair];
            }
            place -= 1;
            self.lefts[place] = row;
            self.rights[place] = NO_ROW;
        }
    }

    /// Overwrites `out` with a row for each pair. A mark is left for the caller to fill in.
    pub(super) fn gather(&self, origins: &[Origin], sides: Sides<'_>, out: &mut Batch) {
        let [left, right] = sides.map(|side| &side.columns);
        out.reset(origins.len());
        out.len = self.lefts.len();
        for (column, &origin) in out.columns.iter_mut().zip(origins) {
            match origin {
                Origin::Left(place) => gather(&left[place], &self.lefts, column),
                Origin::Right(place) => gather(&right[place], &self.rights, column),
                Origin::Either([here, there]) => {
                    gather(&left[here], &self.lefts, column);
                    for (id, &row) in
                        column.iter_mut().zip(&self.rights).filter(|(id, _)| id.is_none())
                    {
                        *id = right[there].get(row as usize).copied().unwrap_or(Id::NONE);
                    }
                }
                Origin::Mark => {}
            }
        }
        out.computed.extend(&sides[0].computed);
        // The right side may be a whole table, of which these rows must not keep all alive.
        out.adopt(&sides[1].computed);
    }
}
