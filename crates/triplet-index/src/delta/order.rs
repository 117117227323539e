//! How the quads differ from the generation's, in the order of one bucket.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use triplet_dictionary::Id;
use triplet_files::Result;

use super::tree::{Item, Tree};
use crate::{Bucket, Index};

/// A quad that is added to a bucket or removed from it.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Patch {
    /// In the order of the bucket's roles.
    pub(crate) atoms: [Id; 4],
    /// The stored row that it removes, or before which it goes.
    pub(crate) row: u64,
    pub(crate) removes: bool,
}

impl Item for Patch {
    #[inline]
    fn weight(&self) -> i64 {
        if self.removes { -1 } else { 1 }
    }
}

/// A superset of the rows of a bucket that have a patch. Bits are only ever set, so all snapshots
/// of a generation share one. A tree reaches another thread through a lock, after its bits.
#[derive(Debug)]
pub(crate) struct Touched {
    shift: u32,
    words: Box<[AtomicU64]>,
}

impl Touched {
    /// Past this many rows, neighbours share a bit.
    const MOST_BITS: u64 = 1 << 24;

    pub(super) fn new(rows: u64) -> Self {
        let shift = (rows / Self::MOST_BITS).checked_ilog2().map_or(0, |bits| bits + 1);
        Self { shift, words: (0..=(rows >> shift) / 64).map(|_| AtomicU64::new(0)).collect() }
    }

    fn set(&self, row: u64) {
        let bit = row >> self.shift;
        if let Some(word) = self.words.get((bit / 64) as usize) {
            word.fetch_or(1 << (bit % 64), Relaxed);
        }
    }

    /// Whether any of `rows` may have a patch. It does not look through a long range.
    #[inline]
    pub(crate) fn any(&self, rows: RangeInclusive<u64>) -> bool {
        let first = rows.start() >> self.shift;
        let last = rows.end() >> self.shift;
        let word = |bit: u64| self.words.get((bit / 64) as usize).map_or(0, |it| it.load(Relaxed));
        let from = u64::MAX << (first % 64);
        let to = u64::MAX >> (63 - last % 64);
        match (last / 64).wrapping_sub(first / 64) {
            0 => word(first) & from & to != 0,
            1 => word(first) & from | word(last) & to != 0,
            _ => true,
        }
    }
}

/// The patches of one bucket, in its order, after some number of changes.
#[derive(Debug, Clone, Default)]
pub(crate) struct Order {
    pub(crate) patches: Tree<Patch>,
    pub(super) changes: usize,
}

impl Order {
    /// The place for the patch of these atoms, and the patch if there is one.
    pub(super) fn find(&self, atoms: [Id; 4]) -> (usize, Option<&Patch>) {
        let place = self.patches.partition_point(|patch| patch.atoms < atoms).count;
        (place, self.patches.get(place).filter(|patch| patch.atoms == atoms))
    }

    /// Adds the quads that are absent and removes those that are present. As that is its own
    /// inverse, the order of `quads` does not matter, and pairs cancel.
    pub(super) fn flip(
        &mut self,
        index: &Index,
        bucket: Bucket,
        touched: &Touched,
        quads: impl Iterator<Item = [Id; 4]>,
    ) -> Result<()> {
        // A GPSO that the generation lacks is read only for named graphs.
        let quads = quads.filter(|quad| index.has(bucket) || !quad[3].is_none());
        let mut all: Vec<_> = quads.map(|quad| bucket.arrange(quad)).collect();
        all.sort_unstable();
        let is_first = self.patches.len() == 0;
        for run in all.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1) {
            match if is_first { (self.patches.len(), None) } else { self.find(run[0]) } {
                (place, Some(_)) => self.patches.remove(place),
                (place, None) => {
                    let (row, removes) = index.position(bucket, run[0])?;
                    touched.set(row);
                    self.patches.insert(place, Patch { atoms: run[0], row, removes });
                }
            }
        }
        Ok(())
    }
}
