//! What one thread has counted, atom by atom.

use crate::set_tally::SetTally;
use crate::{FREQUENT, Join};

/// How often each predicate occurs among the rows that one atom leads in one bucket.
pub(crate) struct Profile {
    /// By ordinal. Zero for all but those in `seen`.
    counts: Vec<u64>,
    seen: Vec<u64>,
    /// The rank and count of the frequent predicates among them.
    frequent: Vec<(usize, u64)>,
}

impl Profile {
    pub(crate) fn new(predicates: usize) -> Self {
        Self { counts: vec![0; predicates], seen: Vec::new(), frequent: Vec::new() }
    }

    #[inline]
    pub(crate) fn add(&mut self, ordinals: &[u64]) {
        for &ordinal in ordinals {
            let count = &mut self.counts[ordinal as usize];
            if *count == 0 {
                self.seen.push(ordinal);
            }
            *count += 1;
        }
    }

    /// Ordinals and their counts, in ascending order.
    pub(crate) fn sorted(&mut self) -> impl Iterator<Item = (u64, u64)> {
        self.seen.sort_unstable();
        self.seen.iter().map(|&ordinal| (ordinal, self.counts[ordinal as usize]))
    }

    /// Counts the atom in `distinct`, and leaves only `frequent`. Tells whether it led any row.
    #[inline]
    fn close(&mut self, ranks: &[u16], distinct: &mut [u64]) -> bool {
        self.frequent.clear();
        for &ordinal in &self.seen {
            let ordinal = ordinal as usize;
            distinct[ordinal] += 1;
            let (rank, count) = (ranks[ordinal].into(), std::mem::take(&mut self.counts[ordinal]));
            if rank < FREQUENT {
                self.frequent.push((rank, count));
            }
        }
        let leads = !self.seen.is_empty();
        self.seen.clear();
        leads
    }
}

/// Sums over a set of atoms. Pairs are indexed by subject and then object role.
pub(crate) struct Tally {
    /// How many atoms have the role.
    pub(crate) atoms: [u64; 2],
    /// The same for each predicate.
    pub(crate) distinct: [Vec<u64>; 2],
    /// For each [`Join`], a square matrix by rank. The symmetric ones fill their upper half.
    joins: [Vec<u64>; 3],
    side: usize,
    pub(crate) sets: SetTally,
}

impl Tally {
    pub(crate) fn new(predicates: usize) -> Self {
        let side = predicates.min(FREQUENT);
        Self {
            atoms: [0; 2],
            distinct: std::array::from_fn(|_| vec![0; predicates]),
            joins: std::array::from_fn(|_| vec![0; side * side]),
            side,
            sets: SetTally::default(),
        }
    }

    /// Counts one atom, and empties its profiles for the next.
    #[inline]
    pub(crate) fn add_atom(&mut self, profiles: &mut [Profile; 2], ranks: &[u16]) {
        self.sets.add(&profiles[0].seen, &profiles[0].counts);
        for (role, profile) in profiles.iter_mut().enumerate() {
            self.atoms[role] += u64::from(profile.close(ranks, &mut self.distinct[role]));
        }
        let [subject, object] = [&profiles[0].frequent, &profiles[1].frequent];
        let add = |sum: &mut u64, a: u64, b| *sum = sum.saturating_add(a.saturating_mul(b));
        for (join, counts) in [(Join::Subjects, subject), (Join::Objects, object)] {
            let matrix = &mut self.joins[join as usize];
            for (place, &(left, a)) in counts.iter().enumerate() {
                for &(right, b) in &counts[place..] {
                    add(&mut matrix[left.min(right) * self.side + left.max(right)], a, b);
                }
            }
        }
        let matrix = &mut self.joins[Join::Mixed as usize];
        for &(right, b) in object {
            for &(left, a) in subject {
                add(&mut matrix[left * self.side + right], a, b);
            }
        }
    }

    pub(crate) fn absorb(&mut self, other: Self) {
        let add = |sums: &mut [u64], more: &[u64]| {
            sums.iter_mut().zip(more).for_each(|(sum, more)| *sum = sum.saturating_add(*more));
        };
        add(&mut self.atoms, &other.atoms);
        self.distinct.iter_mut().zip(&other.distinct).for_each(|(sums, more)| add(sums, more));
        self.joins.iter_mut().zip(&other.joins).for_each(|(sums, more)| add(sums, more));
        self.sets.absorb(other.sets);
    }

    /// The keys and sizes of the joins that are not empty, by ascending key.
    pub(crate) fn joins(&self) -> impl Iterator<Item = (u64, u64)> {
        [Join::Subjects, Join::Mixed, Join::Objects].into_iter().flat_map(move |join| {
            let cells = self.joins[join as usize].iter().enumerate().filter(|(_, size)| **size > 0);
            cells.map(move |(cell, &size)| (join.key(cell / self.side, cell % self.side), size))
        })
    }
}
