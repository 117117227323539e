//! Numbers by pairs of ids that fit 32 bits each. A slot holds its pair, so a search touches one
//! place in memory, and the places for many rows can be fetched together.

use std::hash::BuildHasher;

use foldhash::quality::RandomState;
use triplet_dictionary::Id;

/// The rows whose slots are fetched together.
pub(crate) const PREFETCHED: usize = 128;
/// So many slots are moved between two checks.
const STEP: usize = 1 << 16;

type Pair = [u32; 2];

/// Open addressing by the high bits of the hash, so that growing writes from front to back.
#[derive(Default)]
pub(crate) struct PairTable {
    /// Each with its number plus one, or 0 if it is free. There are none, or a power of two.
    slots: Vec<(Pair, u32)>,
    len: usize,
    hasher: RandomState,
}

#[inline(always)]
pub(crate) fn pair(a: Id, b: Id) -> Option<Pair> {
    ((a.0 | b.0) >> 32 == 0).then_some([a.0 as u32, b.0 as u32])
}

impl PairTable {
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }

    #[inline(always)]
    fn home(&self, [a, b]: Pair) -> usize {
        let hash = self.hasher.hash_one(u64::from(a) << 32 | u64::from(b));
        ((u128::from(hash) * self.slots.len() as u128) >> 64) as usize
    }

    /// The slot that holds the pair, or the free one in which it belongs.
    #[inline(always)]
    fn place(&self, pair: Pair) -> usize {
        let mut place = self.home(pair);
        while self.slots.get(place).is_some_and(|&(other, number)| number != 0 && other != pair) {
            place = (place + 1) & (self.slots.len() - 1);
        }
        place
    }

    /// Brings the slot for two ids into the cache.
    #[inline(always)]
    pub(crate) fn touch(&self, a: Id, b: Id) -> u32 {
        self.slots.get(self.home([a.0 as u32, b.0 as u32])).map_or(0, |slot| slot.1)
    }

    /// Makes room for `more` pairs. If `check` fails, the table is as it was.
    pub(crate) fn reserve<E>(
        &mut self,
        more: usize,
        check: impl Fn() -> Result<(), E>,
    ) -> Result<(), E> {
        // A table that fits the cache is kept sparse, since each collision is a mispredicted branch.
        let len = self.len + more;
        let wanted = (len * 3 / 2 + 1).max((8 * len).min(1 << 13));
        if wanted > self.slots.len() {
            let slots = vec![([0; 2], 0); wanted.next_power_of_two()];
            let mut larger = Self { slots, len: self.len, hasher: self.hasher.clone() };
            for some in self.slots.chunks(STEP) {
                check()?;
                for &slot in some.iter().filter(|slot| slot.1 != 0) {
                    let place = larger.place(slot.0);
                    larger.slots[place] = slot;
                }
            }
            *self = larger;
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn find(&self, pair: Pair) -> Option<u32> {
        self.slots.get(self.place(pair))?.1.checked_sub(1)
    }

    /// The pair's number, which is `fresh` if it is new. Room must have been reserved.
    #[inline(always)]
    pub(crate) fn insert(&mut self, pair: Pair, fresh: u32) -> u32 {
        let place = self.place(pair);
        let slot = &mut self.slots[place];
        if slot.1 == 0 {
            *slot = (pair, fresh + 1);
            self.len += 1;
        }
        slot.1 - 1
    }
}
