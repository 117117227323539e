//! Where terms were last found. Queries name the same few predicates and classes again and again.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use foldhash::fast::RandomState;

use crate::Id;

const SLOTS: usize = 2048;
/// A slot holds an id in these bits, and some of its key's hash above them.
const ID_BITS: u64 = (1 << 48) - 1;

#[derive(Debug)]
pub(crate) struct Hints {
    slots: Box<[AtomicU64]>,
    hasher: RandomState,
}

/// The slot of one key. Keys share slots, so its id must be checked.
pub(crate) struct Hint<'a> {
    slot: &'a AtomicU64,
    tag: u64,
}

impl Default for Hints {
    fn default() -> Self {
        let slots = (0..SLOTS).map(|_| AtomicU64::new(0)).collect();
        Self { slots, hasher: RandomState::default() }
    }
}

impl Hints {
    pub(crate) fn of(&self, key: &[u8]) -> Hint<'_> {
        let hash = self.hasher.hash_one(key);
        Hint { slot: &self.slots[hash as usize % SLOTS], tag: hash & !ID_BITS }
    }
}

impl Hint<'_> {
    pub(crate) fn id(&self) -> Option<Id> {
        Some(self.slot.load(Relaxed) ^ self.tag).filter(|id| (1..=ID_BITS).contains(id)).map(Id)
    }

    pub(crate) fn set(&self, id: Id) {
        self.slot.store(self.tag | id.0, Relaxed);
    }
}
