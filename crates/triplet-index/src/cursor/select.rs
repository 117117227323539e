//! Turning a cursor's rows into columns: testing them, and unpacking those that pass.

use std::ops::Range;

use triplet_dictionary::Id;
use triplet_files::{BLOCK_ROWS, Result, wide};

use super::Cursor;
use crate::Role;

const BLOCK: u64 = BLOCK_ROWS as u64;

/// A set of the rows of one block: bit `i` is row `i`.
type Selection = u128;

fn all_of(within: &Range<usize>) -> Selection {
    Selection::MAX >> (BLOCK_ROWS - within.len()) << within.start
}

#[inline(always)]
fn for_each(selection: Selection, mut visit: impl FnMut(usize)) {
    for (first, mut word) in [(0, selection as u64), (64, (selection >> 64) as u64)] {
        while word != 0 {
            visit(first + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}

impl Cursor {
    /// Reads up to `limit` rows, appends those that match to `columns` (one for each output
    /// role), and says how many did. That may be none while rows [remain](Self::remaining).
    #[inline]
    pub fn read(&mut self, limit: usize, columns: &mut [Vec<Id>]) -> Result<usize> {
        match self.patches.are_left() {
            true => self.read_patched(limit, columns),
            false => self.read_stored(limit, columns),
        }
    }

    /// Reads the generation's rows, heeding no patch.
    pub(super) fn read_stored(&mut self, limit: usize, columns: &mut [Vec<Id>]) -> Result<usize> {
        let end = self.rows.start + self.stored_rows().min(limit as u64);
        let rows = std::mem::replace(&mut self.rows.start, end)..end;
        if rows.is_empty() {
            return Ok(0);
        }
        self.rows_read += rows.end - rows.start;
        let leading = self.scan.bucket.roles()[0];
        if self.depth == 0 && (self.is_irregular || self.scan.output.contains(&leading)) {
            self.leaders.clear();
            let index = self.snapshot.index();
            index.leaders(self.scan.bucket, rows.clone(), self.leader, &mut self.leaders)?;
            self.leader = self.leaders.last().copied().unwrap_or(self.leader);
        }
        let mut row = rows.start;
        let mut matches = 0;
        while row < rows.end {
            let block = row / BLOCK;
            let first = row / BLOCK * BLOCK;
            let end = rows.end.min(first + BLOCK);
            let within = (row - first) as usize..(end - first) as usize;
            // Wrapping, because only the block's rows from `within.start` on have a leader.
            let leaders = first.wrapping_sub(rows.start) as usize;
            let mut selection = all_of(&within);
            if self.tested != 0 {
                selection = self.test_bounds(block, &within)?;
            }
            if self.is_irregular {
                selection = self.test_rows(block, leaders, &within, selection)?;
            }
            if selection != 0 {
                matches += selection.count_ones() as usize;
                self.produce(block, leaders, within, selection, columns)?;
            }
            row = end;
        }
        Ok(matches)
    }

    /// A frame's least value and width often settle a whole block without unpacking it.
    fn test_bounds(&mut self, block: u64, within: &Range<usize>) -> Result<Selection> {
        let table = self.snapshot.index().bucket(self.scan.bucket)?.1;
        let mut selection = all_of(within);
        for position in (1..self.width).filter(|position| self.tested >> position & 1 == 1) {
            let frame = table.frame(position - 1, block)?;
            let bounds = &self.bounds[position];
            if frame.ceiling() < bounds.start || frame.min() >= bounds.end {
                return Ok(0);
            }
            if frame.min() >= bounds.start && frame.ceiling() < bounds.end {
                continue;
            }
            let start = bounds.start;
            let span = bounds.end - bounds.start;
            let passes = |value: u64| u64::from(value.wrapping_sub(start) < span);
            let mut passed = 0;
            if within.len() <= 24 {
                passed = within
                    .clone()
                    .rfold(0, |word, index| word << 1 | passes(frame.get(index)))
                    .into();
            } else {
                self.values.clear();
                frame.unpack(within.clone(), &mut self.values);
                for (half, values) in self.values.chunks(64).enumerate() {
                    let bits =
                        values.iter().zip(0u64..).map(|(&value, index)| passes(value) << index);
                    let word = wide(
                        #[inline(always)]
                        || bits.fold(0, |word, bit| word | bit),
                    );
                    passed |= Selection::from(word) << (64 * half);
                }
            }
            selection &= passed << within.start;
        }
        Ok(selection)
    }

    /// The conditions that need whole rows: repeated atoms, a set of graphs, merged graphs.
    fn test_rows(
        &mut self,
        block: u64,
        leaders: usize,
        within: &Range<usize>,
        selection: Selection,
    ) -> Result<Selection> {
        let mut quads = std::mem::take(&mut self.quads);
        for (position, role) in self.scan.bucket.roles().into_iter().enumerate() {
            let column = &mut quads[role as usize];
            column.clear();
            let is_read = match role {
                Role::Graph => self.scan.graphs.is_some(),
                _ => self.scan.merge_graphs,
            };
            match is_read || self.scan.equal.iter().any(|&(a, b)| a == role || b == role) {
                true => self.unpack(role, position, block, leaders, within.clone(), column)?,
                false => column.resize(within.len(), Id::NONE),
            }
        }
        let mut kept = [0_u64; 2];
        for_each(selection, |index| {
            let quad = [0, 1, 2, 3].map(|role| quads[role][index - within.start]);
            kept[index / 64] |= u64::from(self.test_quad(quad)) << (index % 64);
        });
        self.quads = quads;
        Ok(Selection::from(kept[1]) << 64 | Selection::from(kept[0]))
    }

    /// Appends the atoms in one role, at its position, of consecutive rows of a block.
    #[inline]
    fn unpack(
        &self,
        role: Role,
        position: usize,
        block: u64,
        leaders: usize,
        within: Range<usize>,
        column: &mut Vec<Id>,
    ) -> Result<()> {
        let start = column.len();
        let fixed = self.scan.fixed[role as usize];
        if position >= self.width || fixed.is_some() {
            column.resize(start + within.len(), fixed.unwrap_or(Id::NONE));
        } else if position == 0 {
            column.extend(&self.leaders[leaders.wrapping_add(within.start)..][..within.len()]);
        } else {
            self.table()?.frame(position - 1, block)?.unpack(within, column);
            if let Some(ordinals) = self.index().ordinals(self.scan.bucket, position) {
                ordinals.replace(&mut column[start..])?;
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn test_quad(&mut self, quad: [Id; 4]) -> bool {
        let triple = [quad[0].0, quad[1].0, quad[2].0];
        let graph = &quad[Role::Graph as usize];
        let passes = self.scan.equal.iter().all(|&(a, b)| quad[a as usize] == quad[b as usize])
            && self.scan.graphs.as_ref().is_none_or(|set| set.binary_search(graph).is_ok())
            && !(self.scan.merge_graphs && triple == self.last_triple);
        if passes {
            self.last_triple = triple;
        }
        passes
    }

    fn produce(
        &self,
        block: u64,
        leaders: usize,
        within: Range<usize>,
        selection: Selection,
        columns: &mut [Vec<Id>],
    ) -> Result<()> {
        let count = selection.count_ones() as usize;
        for (&role, column) in self.scan.output.iter().zip(columns) {
            let position = self.scan.bucket.position(role);
            if count == within.len() {
                self.unpack(role, position, block, leaders, within.clone(), column)?;
            } else if position >= self.width || self.scan.fixed[role as usize].is_some() {
                self.unpack(role, position, block, leaders, 0..count, column)?;
            } else if position == 0 {
                for_each(selection, |index| column.push(self.leaders[leaders.wrapping_add(index)]));
            } else {
                let start = column.len();
                let frame = self.table()?.frame(position - 1, block)?;
                for_each(selection, |index| column.push(Id(frame.get(index))));
                if let Some(ordinals) = self.index().ordinals(self.scan.bucket, position) {
                    ordinals.replace(&mut column[start..])?;
                }
            }
        }
        Ok(())
    }
}
