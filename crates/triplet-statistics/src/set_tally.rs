//! Counts the characteristic sets of subjects, in bounded memory.

use std::cmp::Reverse;

use hashbrown::HashTable;

/// The most sets that a generation keeps.
const MOST_SETS: usize = 10_000;
/// The most predicates in one set, and in all the kept sets together.
const WIDEST: usize = 256;
const MOST_MEMBERS: usize = 1 << 17;

/// The subjects that have just these predicates.
pub(crate) struct Set {
    hash: u64,
    pub(crate) subjects: u64,
    /// Ascending ordinals, each with how many triples those subjects have with it.
    pub(crate) members: Box<[(u64, u64)]>,
}

/// It holds up to twice what a generation keeps, and then forgets the rarer sets. So no count is
/// ever too high, and all are exact if the data has no more sets than that.
#[derive(Default)]
pub(crate) struct SetTally {
    sets: HashTable<Set>,
    members: usize,
}

impl SetTally {
    /// Counts a subject that has the predicates with these `ordinals`, in any order. `counts` has
    /// its triples by ordinal, and is zero for all others.
    #[inline]
    pub(crate) fn add(&mut self, ordinals: &[u64], counts: &[u64]) {
        if ordinals.is_empty() || ordinals.len() > WIDEST {
            return;
        }
        let hash = ordinals.iter().fold(0, |sum: u64, &ordinal| sum.wrapping_add(mix(ordinal)));
        let is_same = |set: &Set| {
            set.members.len() == ordinals.len()
                && set.members.iter().all(|&(ordinal, _)| counts[ordinal as usize] > 0)
        };
        if let Some(set) = self.sets.find_mut(hash, is_same) {
            set.subjects += 1;
            set.members.iter_mut().for_each(|(ordinal, sum)| *sum += counts[*ordinal as usize]);
        } else {
            let mut members: Box<[_]> =
                ordinals.iter().map(|&ordinal| (ordinal, counts[ordinal as usize])).collect();
            members.sort_unstable();
            self.insert(Set { hash, subjects: 1, members });
        }
    }

    pub(crate) fn absorb(&mut self, other: Self) {
        for theirs in other.sets {
            let is_same = |ours: &Set| ours.ordinals().eq(theirs.ordinals());
            match self.sets.find_mut(theirs.hash, is_same) {
                Some(ours) => {
                    ours.subjects += theirs.subjects;
                    ours.members.iter_mut().zip(&theirs.members).for_each(|(a, b)| a.1 += b.1);
                }
                None => self.insert(theirs),
            }
        }
    }

    fn insert(&mut self, set: Set) {
        if self.sets.len() >= 2 * MOST_SETS || self.members >= 2 * MOST_MEMBERS {
            std::mem::take(self).commonest().into_iter().for_each(|kept| self.insert(kept));
        }
        self.members += set.members.len();
        self.sets.insert_unique(set.hash, set, |set| set.hash);
    }

    /// The sets to keep, by falling number of subjects.
    pub(crate) fn commonest(self) -> Vec<Set> {
        let mut sets: Vec<Set> = self.sets.into_iter().collect();
        sets.sort_unstable_by_key(|set| (Reverse(set.subjects), set.hash));
        sets.truncate(MOST_SETS);
        let mut members = 0;
        sets.retain(|set| {
            members += set.members.len();
            members <= MOST_MEMBERS
        });
        sets
    }
}

impl Set {
    fn ordinals(&self) -> impl Iterator<Item = u64> {
        self.members.iter().map(|&(ordinal, _)| ordinal)
    }
}

/// Not linear, so that sums of it tell sets apart.
#[inline]
fn mix(ordinal: u64) -> u64 {
    let spread = (ordinal + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (spread ^ spread >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_common_set_that_comes_after_many_rare_ones_is_kept() {
        let mut tally = SetTally::default();
        let mut add = |bits: u64| {
            let counts: Vec<u64> = (0..20).map(|ordinal| 2 * (bits >> ordinal & 1)).collect();
            let ordinals: Vec<u64> = (0..20).filter(|ordinal| bits >> ordinal & 1 == 1).collect();
            tally.add(&ordinals, &counts);
        };
        (1..50_000).chain([3 << 18; 7]).chain(50_000..90_000).for_each(&mut add);
        let kept = tally.commonest();
        assert_eq!(kept.len(), MOST_SETS);
        assert_eq!((kept[0].subjects, &*kept[0].members), (7, &[(18, 14), (19, 14)][..]));
    }
}
