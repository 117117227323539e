//! The pairs of a node and a state that a search has reached.

use hashbrown::HashSet;
use triplet_dictionary::Id;

use super::Walk;
use crate::hash_table::Partitioner;

/// In place of a state: the node has been given as an end.
const GIVEN: u32 = u32::MAX;

/// What is new since it was last emptied.
#[derive(Default)]
pub(super) struct Reached {
    /// Pairs to leave from.
    pub(super) frontier: Vec<(Id, u32)>,
    /// Nodes at which a walk can end.
    pub(super) ends: Vec<Id>,
}

#[derive(Default)]
pub(super) struct Partition(HashSet<(Id, u32)>);

impl Partition {
    #[inline]
    pub(super) fn visit(&mut self, walk: &Walk, (node, state): (Id, u32), reached: &mut Reached) {
        if self.0.insert((node, state)) {
            let (moves, can_end) = &walk.states[state as usize];
            reached.frontier.extend((!moves.is_empty()).then_some((node, state)));
            if *can_end && (!walk.has_several_ends || self.0.insert((node, GIVEN))) {
                reached.ends.push(node);
            }
        }
    }
}

/// It has one partition until several threads work on the search.
pub(super) struct Visited {
    pub(super) partitioner: Partitioner,
    pub(super) partitions: Vec<Partition>,
}

impl Visited {
    pub(super) fn new() -> Self {
        Self { partitioner: Partitioner::WHOLE, partitions: vec![Partition::default()] }
    }

    pub(super) fn clear(&mut self) {
        match &mut self.partitions[..] {
            // Clearing takes as long as the table is large.
            [Partition(only)] if only.capacity() <= 256 + 8 * only.len() => only.clear(),
            _ => *self = Self::new(),
        }
    }

    #[inline]
    pub(super) fn partition(&mut self, node: Id) -> &mut Partition {
        &mut self.partitions[self.partitioner.of(&[&[node]], 0)]
    }

    pub(super) fn split(&mut self, partitioner: Partitioner) {
        if partitioner.count() > self.partitions.len() {
            let partitions = (0..partitioner.count()).map(|_| Partition::default()).collect();
            for pair in std::mem::replace(self, Self { partitioner, partitions })
                .partitions
                .into_iter()
                .flat_map(|it| it.0)
            {
                self.partition(pair.0).0.insert(pair);
            }
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.partitions.iter().map(|it| it.0.allocation_size()).sum()
    }
}
