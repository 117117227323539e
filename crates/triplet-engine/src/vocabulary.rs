//! One id for each term that a query names or computes, where something joins or groups on it.
//!
//! The terms are partitioned by hash, and a thread brings a whole batch of them to each partition
//! at once, so that threads seldom meet.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, OnceLock};

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use triplet_dictionary::{Id, key};
use triplet_planner::{Constants, FIRST_LOCAL};

use crate::Result;
use crate::memory::{Memory, Reservation};
use crate::scheduler::lock;

/// An *interned* id is this, a place in a partition, and the partition. Those from [`FIRST_LOCAL`]
/// up to here are the query's constants.
const FIRST_INTERNED: u64 = FIRST_LOCAL.0 | 1 << 60;
const PARTITIONS: usize = 128;

/// Dictionary keys, end to end.
#[derive(Default)]
pub(crate) struct Keys {
    pub(crate) bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Keys {
    /// Ends the key that has been appended to the bytes.
    #[inline]
    pub(crate) fn close(&mut self) {
        self.ends.push(self.bytes.len());
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(crate) fn get(&self, place: usize) -> &[u8] {
        &self.bytes[place.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[place]]
    }
}

struct Partition {
    keys: Keys,
    /// Some of each key's hash, which spares a look at the key when the table grows, and its place.
    table: HashTable<(u32, u32)>,
    /// By place, the term's id among the store's too, once that is known.
    canonical: Vec<Id>,
    memory: Reservation,
}

/// What the vocabulary has of a term.
pub(crate) struct Entry<'a> {
    pub(crate) id: Id,
    /// The store's id for it, or its own if the store lacks it, or [`Id::NONE`] if nobody has looked.
    pub(crate) canonical: &'a mut Id,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl Partition {
    #[inline]
    fn place(&mut self, key: &[u8], hash: u32) -> usize {
        let is_it =
            |&(other, place): &(u32, u32)| other == hash && self.keys.get(place as usize) == key;
        let entry = self.table.entry(spread(hash), is_it, |entry| spread(entry.0));
        let place = entry.or_insert((hash, self.canonical.len() as u32)).get().1 as usize;
        if place == self.canonical.len() {
            self.keys.bytes.extend_from_slice(key);
            self.keys.close();
            self.canonical.push(Id::NONE);
        }
        place
    }

    fn bytes(&self) -> usize {
        self.keys.bytes.capacity() + 16 * self.canonical.capacity() + self.table.allocation_size()
    }
}

pub(crate) struct Vocabulary {
    constants: Keys,
    partitions: OnceLock<Box<[Mutex<Partition>]>>,
    hasher: RandomState,
    memory: Arc<Memory>,
}

impl Vocabulary {
    pub(crate) fn new(constants: &Constants, memory: &Arc<Memory>) -> Self {
        let mut keys = Keys::default();
        for term in constants.locals() {
            key::push_term(term.as_ref(), &mut keys.bytes);
            keys.close();
        }
        Self {
            constants: keys,
            partitions: OnceLock::new(),
            hasher: RandomState::default(),
            memory: Arc::clone(memory),
        }
    }

    /// A key's partition, and its hash there.
    #[inline]
    fn hash(&self, key: &[u8]) -> (usize, u32) {
        let hash = self.hasher.hash_one(key);
        ((hash >> 32) as usize % PARTITIONS, hash as u32)
    }

    fn partitions(&self) -> &[Mutex<Partition>] {
        self.partitions.get_or_init(|| {
            let mut all = Vec::from_iter((0..PARTITIONS).map(|_| Partition {
                keys: Keys::default(),
                table: HashTable::new(),
                canonical: Vec::new(),
                memory: self.memory.reserve("the set of terms that the query joins or groups on"),
            }));
            for number in 0..self.constants.len() {
                let (partition, hash) = self.hash(self.constants.get(number));
                let place = all[partition].place(self.constants.get(number), hash);
                all[partition].canonical[place] = Id(FIRST_LOCAL.0 + number as u64);
            }
            all.into_iter().map(Mutex::new).collect()
        })
    }

    /// Replaces `out` with the key of a constant's id or an interned one.
    pub(crate) fn copy_key(&self, id: Id, out: &mut Vec<u8>) {
        out.clear();
        match id.0.checked_sub(FIRST_INTERNED).map(|offset| offset as usize) {
            Some(offset) => {
                let partition = lock(&self.partitions()[offset % PARTITIONS]);
                out.extend_from_slice(partition.keys.get(offset / PARTITIONS));
            }
            None => out.extend_from_slice(self.constants.get((id.0 - FIRST_LOCAL.0) as usize)),
        }
    }

    /// Adds the `chosen` keys that are new, and gives `visit` the place and the entry of each.
    /// It leaves out most of those that repeat an earlier one, so that threads do not queue for a
    /// common term, and gives their places with that of the earlier one.
    pub(crate) fn intern(
        &self,
        keys: &Keys,
        chosen: impl Iterator<Item = usize>,
        mut visit: impl FnMut(usize, Entry<'_>),
    ) -> Result<Vec<(usize, usize)>> {
        let mut recent = vec![None; keys.len().next_power_of_two().min(1024)];
        let mut hashed = Vec::with_capacity(keys.len());
        let mut repeats = Vec::new();
        for place in chosen {
            let (partition, hash) = self.hash(keys.get(place));
            let slot = hash as usize & (recent.len() - 1);
            match recent[slot] {
                Some((other, first)) if other == hash && keys.get(first) == keys.get(place) => {
                    repeats.push((place, first))
                }
                _ => {
                    recent[slot] = Some((hash, place));
                    hashed.push(((partition, hash), place as u32));
                }
            }
        }
        let mut ends = [0; PARTITIONS + 1];
        hashed.iter().for_each(|&((partition, _), _)| ends[partition + 1] += 1);
        (0..PARTITIONS).for_each(|partition| ends[partition + 1] += ends[partition]);
        let mut sorted = vec![(0, 0); hashed.len()];
        for ((partition, hash), place) in hashed {
            sorted[ends[partition]] = (hash, place);
            ends[partition] += 1;
        }
        // Threads start at different partitions, so that they do not follow each other.
        let first = sorted.first().map_or(0, |&(hash, _)| hash as usize);
        for number in (0..PARTITIONS).map(|step| (first + step) % PARTITIONS) {
            let some =
                &sorted[number.checked_sub(1).map_or(0, |before| ends[before])..ends[number]];
            if some.is_empty() {
                continue;
            }
            let mut partition = lock(&self.partitions()[number]);
            for &(hash, ours) in some {
                let place = partition.place(keys.get(ours as usize), hash);
                let id = Id(FIRST_INTERNED + (place * PARTITIONS + number) as u64);
                visit(ours as usize, Entry { id, canonical: &mut partition.canonical[place] });
            }
            let bytes = partition.bytes();
            partition.memory.require(bytes)?;
        }
        Ok(repeats)
    }
}
