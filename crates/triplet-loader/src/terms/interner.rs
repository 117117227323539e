//! String interning: a worker's dictionary keys, in an arena under a hash table.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use triplet_files::{Result, Spool};

use super::LocalId;
use super::run::RunWriter;
use super::string_sort::{self, SortEntry};

/// Before each key in the arena: its id and its length.
const HEADER: usize = 8;
/// The most a term costs outside the arena: slots while they double, a [`SortEntry`], its roles.
const OVERHEAD: usize = 48;

#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    /// Where the key starts in the arena.
    start: u32,
}

/// Numbers keys in the order in which they first come.
#[derive(Default)]
pub(crate) struct Interner {
    hasher: RandomState,
    slots: HashTable<Slot>,
    arena: Vec<u8>,
    /// By id less one.
    roles: Vec<u8>,
    items: Vec<SortEntry>,
}

impl Interner {
    pub(super) fn len(&self) -> usize {
        self.roles.len()
    }

    /// The memory that it needs, sorting included.
    #[inline]
    pub(super) fn bytes(&self) -> usize {
        self.arena.len() + self.len() * OVERHEAD
    }

    /// What [`truncate`](Self::truncate) takes to return the interner to its present state.
    #[inline]
    pub(crate) fn end(&self) -> usize {
        self.arena.len()
    }

    /// Removes the keys that came after [`end`](Self::end) gave this.
    pub(crate) fn truncate(&mut self, end: usize) {
        let mut start = end + HEADER;
        while start < self.arena.len() {
            let key = entry(&self.arena, start as u32).1;
            let hash = spread(self.hash(key[0], &key[1..]));
            if let Ok(slot) = self.slots.find_entry(hash, |slot| slot.start as usize == start) {
                slot.remove();
            }
            self.roles.pop();
            start += key.len() + HEADER;
        }
        self.arena.truncate(end);
    }

    /// The id of a valid key.
    #[inline]
    pub(crate) fn intern(&mut self, key: &[u8]) -> LocalId {
        let kind = key[0];
        let body = &key[1..];
        let hash = self.hash(kind, body);
        self.find(hash, kind, body).unwrap_or_else(|| self.insert(hash, kind, body))
    }

    /// The id of the key made of `kind` and `body`, if it is here already or `is_valid`.
    #[inline(always)]
    pub(crate) fn intern_if(
        &mut self,
        kind: u8,
        body: &[u8],
        is_valid: impl FnOnce(&[u8]) -> bool,
    ) -> Option<LocalId> {
        let hash = self.hash(kind, body);
        self.find(hash, kind, body)
            .or_else(|| is_valid(body).then(|| self.insert(hash, kind, body)))
    }

    #[inline]
    pub(super) fn mark(&mut self, id: LocalId, role: u8) {
        self.roles[id as usize - 1] |= role;
    }

    #[inline(always)]
    fn hash(&self, kind: u8, body: &[u8]) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(body);
        hasher.finish() as u32 ^ u32::from(kind)
    }

    #[inline(always)]
    fn find(&self, hash: u32, kind: u8, body: &[u8]) -> Option<LocalId> {
        let is_it = |slot: &Slot| {
            slot.hash == hash
                && entry(&self.arena, slot.start).1.split_first() == Some((&kind, body))
        };
        self.slots.find(spread(hash), is_it).map(|slot| entry(&self.arena, slot.start).0)
    }

    fn insert(&mut self, hash: u32, kind: u8, body: &[u8]) -> LocalId {
        self.roles.push(0);
        let id = self.roles.len() as LocalId;
        self.arena.extend_from_slice(bytemuck::bytes_of(&[id, body.len() as u32 + 1]));
        let start = self.arena.len() as u32;
        self.arena.push(kind);
        self.arena.extend_from_slice(body);
        self.slots.insert_unique(spread(hash), Slot { hash, start }, |slot| spread(slot.hash));
        id
    }

    /// Empties the interner into a run.
    pub(super) fn drain_sorted(&mut self, spool: Spool) -> Result<Spool> {
        self.items.reserve_exact(self.len());
        let mut start = HEADER;
        while start < self.arena.len() {
            let length = entry(&self.arena, start as u32).1.len();
            self.items.push(SortEntry::new(start as u32, length as u32));
            start += length + HEADER;
        }
        string_sort::sort(&mut self.items, &self.arena);
        let mut run = RunWriter::new(spool);
        for item in self.items.drain(..) {
            let (id, key) = entry(&self.arena, item.start);
            run.push(key, id, self.roles[id as usize - 1])?;
        }
        self.slots.clear();
        self.arena.clear();
        self.roles.clear();
        Ok(run.finish())
    }
}

#[inline(always)]
fn entry(arena: &[u8], start: u32) -> (LocalId, &[u8]) {
    let (header, rest) = arena[start as usize - HEADER..].split_at(HEADER);
    let [id, length]: [u32; 2] = bytemuck::pod_read_unaligned(header);
    (id, &rest[..length as usize])
}

/// The hash table takes a slot from the low bits and a tag from the high ones.
#[inline(always)]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
