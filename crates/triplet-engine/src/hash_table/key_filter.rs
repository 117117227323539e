//! The keys of a hash join's table, as a bitmap that scans on the other side can test and seek by.

use std::ops::Range;

use triplet_dictionary::Id;
use triplet_planner::FIRST_LOCAL;

use crate::Result;
use crate::context::Context;

/// A superset of some stored ids. Bit `i` stands for `1 << shift` consecutive ids, so the bitmap
/// keeps their order, and its size follows their number rather than the store's.
#[derive(Debug)]
pub(crate) struct KeyFilter {
    ids: Range<Id>,
    shift: u32,
    words: Vec<u64>,
    is_exact: bool,
}

impl KeyFilter {
    pub(crate) fn of(keys: &[Id], context: &Context) -> Result<Self> {
        let bounds = |some: &[Id]| {
            let stored = some.iter().filter(|&&id| id < FIRST_LOCAL);
            Ok(stored.fold((u64::MAX, 0, 0), |(min, max, count), id| {
                (min.min(id.0), max.max(id.0), count + 1)
            }))
        };
        let bounds = context.map(keys.chunks(4 * context.task_rows()), bounds)?.into_iter();
        let (min, max, count) =
            bounds.fold((u64::MAX, 0, 0), |a, b| (a.0.min(b.0), a.1.max(b.1), a.2 + b.2));
        let mut filter = Self::empty(Id(min.min(max + 1))..Id(max + 1), keys.len());
        filter.is_exact &= count == keys.len();
        // Each share has a bitmap of its own, which must be worth merging.
        let shares = (keys.len() / filter.words.len().max(context.task_rows()))
            .clamp(1, context.scheduler.threads());
        let mut bitmaps = context
            .map(keys.chunks(keys.len().div_ceil(shares).max(1)), |some| Ok(filter.bitmap(some)))?;
        filter.words = bitmaps.pop().unwrap_or(filter.words);
        bitmaps.iter().for_each(|bitmap| {
            filter.words.iter_mut().zip(bitmap).for_each(|(ours, theirs)| *ours |= theirs)
        });
        Ok(filter)
    }

    /// Room for so many `keys` among `ids`.
    fn empty(ids: Range<Id>, keys: usize) -> Self {
        let span = ids.end.0 - ids.start.0;
        let shift = (span / (256 * keys as u64).max(1 << 14)).checked_ilog2().map_or(0, |n| n + 1);
        Self { ids, shift, words: vec![0; (span >> shift) as usize / 64 + 1], is_exact: shift == 0 }
    }

    fn bitmap(&self, keys: &[Id]) -> Vec<u64> {
        let mut words = vec![0; self.words.len()];
        for bit in keys
            .iter()
            .filter(|&&id| id < FIRST_LOCAL)
            .map(|id| (id.0 - self.ids.start.0) >> self.shift)
        {
            words[bit as usize / 64] |= 1 << (bit % 64);
        }
        words
    }

    /// A range that holds all the ids.
    pub(crate) fn range(&self) -> Range<Id> {
        self.ids.clone()
    }

    /// The bitmap, from the start of [`range`](Self::range), if it holds the keys and nothing else.
    pub(crate) fn exact_words(&self) -> Option<&[u64]> {
        self.is_exact.then_some(&self.words)
    }

    #[inline]
    pub(crate) fn may_hold(&self, id: Id) -> bool {
        let bit = id.0.wrapping_sub(self.ids.start.0) >> self.shift;
        self.words.get((bit / 64) as usize).is_some_and(|word| word >> (bit % 64) & 1 == 1)
    }

    /// The least id from `id` on that it may hold, or [`Id::MAX`].
    pub(crate) fn next_from(&self, id: Id) -> Id {
        let bit = id.0.saturating_sub(self.ids.start.0) >> self.shift;
        let mut mask = u64::MAX << (bit % 64);
        for (index, word) in self.words.iter().enumerate().skip((bit / 64) as usize) {
            if word & mask != 0 {
                let bit = index as u64 * 64 + u64::from((word & mask).trailing_zeros());
                return id.max(Id(self.ids.start.0 + (bit << self.shift)));
            }
            mask = u64::MAX;
        }
        Id::MAX
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_is_lost_or_sought_past() {
        let mut rng = fastrand::Rng::with_seed(3);
        for span in [10, 1 << 14, 1 << 20, 1 << 40] {
            let mut keys: Vec<Id> = (0..50).map(|_| Id(rng.u64(7..7 + span))).collect();
            keys.sort();
            let mut filter = KeyFilter::empty(keys[0]..keys[49].next(), 50);
            filter.words = filter.bitmap(&keys);
            assert!(filter.bytes() <= 4096);
            assert_eq!(filter.exact_words().is_some(), span <= 1 << 14);
            for pair in keys.windows(2).filter(|pair| pair[0] < pair[1]) {
                assert!(filter.may_hold(pair[0]) && filter.may_hold(pair[1]));
                assert!(filter.next_from(pair[0].next()) <= pair[1]);
            }
            assert!(!filter.may_hold(Id(6)) && !filter.may_hold(Id(8 * span)));
        }
        assert_eq!(KeyFilter::empty(Id(1)..Id(1), 0).next_from(Id(1)), Id::MAX);
    }
}
