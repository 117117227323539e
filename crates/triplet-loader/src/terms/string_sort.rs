//! An MSD string sort with a cached word of each key, as in caching multikey quicksort.
//!
//! Keys are sorted by one word, and those that tie by the next, so a prefix that many share is read
//! once for each.

use super::run::shared_prefix;

/// The bytes of a key that one word holds. Its last byte tells how many the key has left.
const STEP: usize = 7;
/// Groups up to this size are quicker to sort by comparing whole keys.
const SMALL: usize = 6;

/// A key in an arena.
#[derive(Clone, Copy)]
pub(super) struct SortEntry {
    word: u64,
    pub(super) start: u32,
    length: u32,
}

impl SortEntry {
    pub(super) fn new(start: u32, length: u32) -> Self {
        Self { word: 0, start, length }
    }

    #[inline]
    fn tail(self, arena: &[u8], depth: usize) -> &[u8] {
        &arena[self.start as usize..][depth..self.length as usize]
    }
}

/// Sorts distinct keys.
pub(super) fn sort(items: &mut [SortEntry], arena: &[u8]) {
    // Groups whose keys agree up to a depth. Not recursion, since keys can be very long.
    let mut groups = vec![(items, 0)];
    while let Some((group, mut depth)) = groups.pop() {
        if group.len() <= SMALL {
            group.sort_unstable_by_key(|item| item.tail(arena, depth));
            continue;
        }
        let mut common = group[0].tail(arena, depth);
        for item in &group[1..] {
            common = &common[..shared_prefix(common, item.tail(arena, depth))];
            if common.is_empty() {
                break;
            }
        }
        depth += common.len();
        group.iter_mut().for_each(|item| item.word = word(item.tail(arena, depth)));
        group.sort_unstable_by_key(|item| item.word);
        let ties = group.chunk_by_mut(|a, b| a.word == b.word).filter(|tie| tie.len() > 1);
        groups.extend(ties.map(|tie| (tie, depth + STEP)));
    }
}

/// Words sort as keys do. Distinct keys have equal words only if both go on past them.
#[inline]
fn word(tail: &[u8]) -> u64 {
    match tail.first_chunk() {
        Some(bytes) => u64::from_be_bytes(*bytes) | 0xff,
        None => {
            let bytes = tail.iter().zip((1..=STEP).rev());
            bytes.fold(tail.len() as u64, |word, (&byte, at)| word | u64::from(byte) << (8 * at))
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn agrees_with_byte_order_despite_zeros_and_prefixes() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut key = || {
            let mut key = vec![0; rng.usize(..20)];
            key.extend((0..rng.usize(..12)).map(|_| [0, 1, 255][rng.usize(..3)]));
            key
        };
        let keys: BTreeSet<Vec<u8>> = (0..5000).map(|_| key()).collect();
        let mut arena = Vec::new();
        let mut items = Vec::new();
        for key in &keys {
            items.push(SortEntry::new(arena.len() as u32, key.len() as u32));
            arena.extend(key);
        }
        rng.shuffle(&mut items);
        sort(&mut items, &arena);
        assert!(items.iter().map(|item| item.tail(&arena, 0)).eq(keys.iter().map(Vec::as_slice)));
    }
}
