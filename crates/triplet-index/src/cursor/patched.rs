//! Merging the delta into a cursor's rows.
//!
//! Each patch knows the stored row at which it applies, so the rows between two patches are read
//! as if there were no delta. The tree knows the weight before each patch, so rows are counted and
//! skipped without being read.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_files::Result;

use super::Cursor;
use crate::delta::{Finger, Patch, Tally, Touched, Tree};

/// A bucket's patches, and those of them that a cursor has yet to pass.
#[derive(Debug, Clone, Default)]
pub(super) struct Patches {
    tree: Tree<Patch>,
    /// `None` if there are no patches.
    touched: Option<Arc<Touched>>,
    finger: Finger<Patch>,
    start: Tally,
    end: Tally,
    /// The patch at `start`, if any is left.
    next: Patch,
    /// Whether no stored row can match. Then each patch counts as a row, and nothing else does.
    /// Those that remove fail the scan's tests, as their stored rows would have.
    are_alone: bool,
    /// What they add to the number of unread rows.
    pub(super) rows: i64,
}

impl Patches {
    pub(super) fn new(tree: Tree<Patch>, touched: Arc<Touched>) -> Self {
        Self { tree, touched: Some(touched), ..Self::default() }
    }

    #[inline]
    pub(super) fn exist(&self) -> bool {
        self.touched.is_some()
    }

    #[inline]
    pub(super) fn are_left(&self) -> bool {
        self.start.count < self.end.count
    }

    #[inline]
    fn go_to(&mut self, place: Tally) {
        self.start = if place.count < self.end.count { place } else { self.end };
        self.rows = match self.are_alone {
            true => (self.end.count - self.start.count) as i64,
            false => self.end.weight - self.start.weight,
        };
        if self.are_left()
            && let Some(patch) = self.tree.get_near(place.count, &mut self.finger)
        {
            self.next = *patch;
        }
    }

    #[inline]
    fn pass(&mut self) {
        self.go_to(self.start.plus(Tally::of(&self.next)));
    }

    /// Passes the patches whose atom at `position` is less than `key`.
    #[inline]
    pub(super) fn seek(&mut self, position: usize, key: Id) {
        for _ in 0..4 {
            if !self.are_left() || self.next.atoms[position] >= key {
                return;
            }
            self.pass();
        }
        if self.are_left() && self.next.atoms[position] < key {
            let mut least = self.next.atoms;
            least[position..].fill(Id::NONE);
            least[position] = key;
            self.go_to(self.tree.partition_point(|patch| patch.atoms < least));
        }
    }
}

impl Cursor {
    /// Finds the patches among the rows just located. `are_alone` says that none were looked for.
    #[inline]
    pub(super) fn locate_patches(&mut self, are_alone: bool) {
        let patches = &mut self.patches;
        patches.start = patches.end;
        patches.rows = 0;
        patches.are_alone = are_alone;
        let rows = self.rows.start..=self.rows.end;
        if are_alone || patches.touched.as_ref().is_some_and(|touched| touched.any(rows)) {
            self.search_patches();
        }
    }

    fn search_patches(&mut self) {
        let mut least = [Id::NONE; 4];
        let mut most = [Id::MAX; 4];
        for position in 0..4 {
            let ids = self.ids(position);
            if ids.is_empty() {
                return;
            }
            if position <= self.depth {
                least[position] = ids.start;
                most[position] = Id(ids.end.0 - 1);
            }
        }
        // Without named graphs no position tests the graph, so it is settled here.
        if self.full_width == 3 && !self.ids(3).contains(&Id::NONE) {
            return;
        }
        let patches = &mut self.patches;
        patches.end = patches.tree.partition_point(|patch| patch.atoms <= most);
        patches.go_to(patches.tree.partition_point(|patch| patch.atoms < least));
    }

    pub(super) fn read_patched(&mut self, limit: usize, columns: &mut [Vec<Id>]) -> Result<usize> {
        let mut left = limit;
        let mut matches = 0;
        while left > 0 && self.patches.are_left() {
            let patch = self.patches.next;
            let are_alone = self.patches.are_alone;
            if !are_alone && self.rows.start < patch.row.min(self.rows.end) {
                let count = (patch.row - self.rows.start).min(left as u64) as usize;
                matches += self.read_stored(count, columns)?;
                left -= count;
                continue;
            }
            self.patches.pass();
            if patch.removes && !are_alone {
                self.rows.start += 1;
                continue;
            }
            left -= 1;
            self.rows_read += 1;
            matches += usize::from(!patch.removes && self.offer(patch.atoms, columns));
        }
        Ok(matches + self.read_stored(left, columns)?)
    }

    /// Appends an added quad if it matches.
    #[inline]
    fn offer(&mut self, atoms: [Id; 4], columns: &mut [Vec<Id>]) -> bool {
        let mut quad = [Id::NONE; 4];
        for (role, atom) in self.scan.bucket.roles().into_iter().zip(atoms) {
            quad[role as usize] = atom;
        }
        let passes = |at: usize| self.tested >> at & 1 == 0 || self.ids(at).contains(&atoms[at]);
        let matches = (self.tested == 0 || (1..4).all(passes))
            && (!self.is_irregular || self.test_quad(quad));
        if matches {
            for (&role, column) in self.scan.output.iter().zip(columns) {
                column.push(quad[role as usize]);
            }
        }
        matches
    }

    /// The next patch and the next stored row after `count` unread rows, fewer than remain. That
    /// patch does not remove that row.
    fn ahead(&self, count: u64) -> (Tally, u64) {
        let patches = &self.patches;
        if patches.are_alone {
            let place = Tally { count: patches.start.count + count as usize, weight: 0 };
            return (place, self.rows.start);
        } else if self.rows.start + count < patches.next.row {
            return (patches.start, self.rows.start + count);
        } else if count == 0 && !patches.next.removes {
            return (patches.start, self.rows.start);
        }
        let rank = (self.rows.start + count) as i64 + patches.start.weight;
        let place = patches.tree.weighted_point(|patch, before| {
            patch.row as i64 + before < rank + i64::from(patch.removes)
        });
        (place, (rank - place.weight) as u64)
    }

    pub(super) fn skip_patched(&mut self, count: u64) {
        let (place, row) = match count < self.remaining() {
            true => self.ahead(count),
            false => (self.patches.end, self.rows.end),
        };
        self.rows.start = row;
        self.patches.go_to(place);
    }

    pub(super) fn patched_key_ahead(&self, count: u64) -> Result<Id> {
        let (place, row) = self.ahead(count);
        let patches = &self.patches;
        let patch = match place.count {
            at if at == patches.start.count => Some(&patches.next),
            at if at < patches.end.count => patches.tree.get(at),
            _ => None,
        };
        match patch.filter(|patch| patches.are_alone || patch.row == row) {
            Some(patch) => Ok(patch.atoms[self.depth]),
            None => self.stored_key(row),
        }
    }
}
