//! Results by id, so that work on a term is done once however often it comes.

use std::sync::Arc;

use triplet_dictionary::Id;

use crate::memory::{Memory, Reservation};

const FEWEST_SLOTS: usize = 16;
const MOST_BYTES: usize = 4 << 20;

/// A direct-mapped cache. Ids are dense, so their low bits spread well. It starts empty and grows
/// with its misses, while the memory budget allows.
pub(crate) struct Memo<T> {
    /// [`Id::MAX`], which no term has, marks a free slot.
    slots: Vec<(Id, T)>,
    misses: usize,
    reservation: Option<Reservation>,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), misses: 0, reservation: None }
    }
}

/// A clone is for another thread, and starts empty.
impl<T> Clone for Memo<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<T: Copy + Default> Memo<T> {
    #[inline]
    fn place(&self, id: Id) -> usize {
        (id.0 ^ id.0 >> 20) as usize & self.slots.len().wrapping_sub(1)
    }

    #[inline]
    pub(crate) fn get(&self, id: Id) -> Option<&T> {
        self.slots.get(self.place(id)).filter(|slot| slot.0 == id).map(|slot| &slot.1)
    }

    #[inline]
    pub(crate) fn put(&mut self, id: Id, value: T, memory: &Arc<Memory>) {
        self.misses += 1;
        if self.misses > self.slots.len() / 2 {
            self.grow(memory);
        }
        let place = self.place(id);
        self.slots[place] = (id, value);
    }

    fn grow(&mut self, memory: &Arc<Memory>) {
        self.misses = 0;
        let count = (self.slots.len() * 4).max(FEWEST_SLOTS);
        if count > FEWEST_SLOTS {
            let each = size_of::<(Id, T)>();
            let reservation = self.reservation.get_or_insert_with(|| memory.reserve("a memo"));
            let limit = MOST_BYTES.min(memory.budget() / 32);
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
