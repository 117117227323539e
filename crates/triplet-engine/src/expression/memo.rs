//! Results by id, so that an expression over one column runs once for each distinct term.

use triplet_dictionary::Id;

use super::node::{Reads, Row};
use crate::Result;
use crate::context::Context;
use crate::memory::Reservation;

const FEWEST_SLOTS: usize = 16;
const MOST_BYTES: usize = 4 << 20;

/// A direct-mapped cache. Ids are dense, so their low bits spread well. It starts empty and grows
/// with its misses, while the memory budget allows.
pub(super) struct Memo<T> {
    /// [`Id::MAX`], which no term has, marks a free slot.
    slots: Vec<(Id, T)>,
    misses: usize,
    reservation: Option<Reservation>,
    missed: Vec<(Id, u32)>,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), misses: 0, reservation: None, missed: Vec::new() }
    }
}

impl<T: Clone + Default> Memo<T> {
    #[inline]
    fn place(&self, id: Id) -> usize {
        (id.0 ^ id.0 >> 20) as usize & self.slots.len().wrapping_sub(1)
    }

    #[inline]
    pub(super) fn get(&self, id: Id) -> Option<&T> {
        self.slots.get(self.place(id)).filter(|slot| slot.0 == id).map(|slot| &slot.1)
    }

    #[inline]
    pub(super) fn put(&mut self, id: Id, value: T, context: &Context) {
        self.misses += 1;
        if self.misses > self.slots.len() / 2 {
            self.grow(context);
        }
        let place = self.place(id);
        self.slots[place] = (id, value);
    }

    fn grow(&mut self, context: &Context) {
        self.misses = 0;
        let count = (self.slots.len() * 4).max(FEWEST_SLOTS);
        if count > FEWEST_SLOTS {
            // A value that needs dropping owns a short key besides.
            let each = size_of::<(Id, T)>() + if std::mem::needs_drop::<T>() { 96 } else { 0 };
            let reservation =
                self.reservation.get_or_insert_with(|| context.memory.reserve("a memo"));
            let limit = MOST_BYTES.min(context.memory.budget() / 32);
            if count * each > limit || !reservation.fits(count * each) {
                return;
            }
        }
        for (id, value) in std::mem::replace(&mut self.slots, vec![(Id::MAX, T::default()); count])
        {
            if id != Id::MAX {
                let place = self.place(id);
                self.slots[place] = (id, value);
            }
        }
    }
}

impl<T: Copy + Default> Memo<T> {
    /// The ids for which the last [`map`](Self::map) had to compute, in ascending order.
    pub(super) fn computed(&self) -> impl Iterator<Item = Id> {
        self.missed.chunk_by(|a, b| a.0 == b.0).map(|run| run[0].0)
    }

    /// Gives `take` the result of `compute` for each of `rows`. If that reads one column, it runs
    /// only for ids that are new, and in their order, which is the cheapest to decode.
    #[inline]
    pub(super) fn map(
        &mut self,
        reads: Reads,
        row: &mut Row<'_>,
        rows: &[u32],
        mut compute: impl FnMut(&mut Row<'_>) -> Result<T>,
        mut take: impl FnMut(usize, T),
    ) -> Result<()> {
        let Reads::One(column) = reads else {
            for &index in rows {
                row.go_to(index as usize)?;
                take(index as usize, compute(row)?);
            }
            return Ok(());
        };
        let ids = &row.batch.columns[column];
        let mut missed = std::mem::take(&mut self.missed);
        missed.clear();
        // Ids that ascend will not come again, and are already in the best order.
        if rows.len() > 64 && ids.is_sorted() {
            let mut last = (Id::MAX, T::default());
            for &index in rows {
                if last.0 != ids[index as usize] {
                    row.go_to(index as usize)?;
                    last = (ids[index as usize], compute(row)?);
                }
                take(index as usize, last.1);
            }
            return Ok(());
        }
        for &index in rows {
            match self.get(ids[index as usize]) {
                Some(&value) => take(index as usize, value),
                None => missed.push((ids[index as usize], index)),
            }
        }
        missed.sort_unstable_by_key(|&(id, _)| id);
        for run in missed.chunk_by(|a, b| a.0 == b.0) {
            row.go_to(run[0].1 as usize)?;
            let value = compute(row)?;
            self.put(run[0].0, value, row.context);
            run.iter().for_each(|&(_, index)| take(index as usize, value));
        }
        self.missed = missed;
        Ok(())
    }
}
