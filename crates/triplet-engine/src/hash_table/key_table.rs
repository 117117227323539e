//! Numbers the distinct keys among rows, for joins, grouping and `DISTINCT`.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use triplet_dictionary::Id;

use super::pair_table::{PREFETCHED, PairTable, pair};
use super::{Partitioner, growth};
use crate::context::Context;
use crate::{Batch, Result};

/// Distinct keys of one width, numbered from 0 in the order first seen.
pub(crate) struct KeyTable {
    /// The keys, by number.
    keys: Batch,
    hashed: HashTable<u32>,
    hasher: RandomState,
    /// For two-column keys of stored ids. Others stay hashed.
    pairs: PairTable,
    /// For one-column keys that are many: by stored id, its number plus one. Others stay hashed.
    direct: Vec<u32>,
    /// How long `direct` would be, or 0 if it may not be used.
    stored_ids: usize,
    /// The low bits of an id that `direct` leaves out, since the partition settles them.
    shift: u32,
}

#[inline(always)]
fn hash<C: AsRef<[Id]>>(hasher: &RandomState, columns: &[C], row: usize) -> u64 {
    let mut hasher = hasher.build_hasher();
    columns.iter().for_each(|column| hasher.write_u64(column.as_ref()[row].0));
    hasher.finish()
}

impl KeyTable {
    pub(crate) fn new(width: usize, context: &Context) -> Self {
        Self::partition(width, Partitioner::WHOLE, context)
    }

    /// Just the empty key.
    pub(crate) fn unit(context: &Context) -> Self {
        Self { keys: Batch::unit(), ..Self::new(0, context) }
    }

    /// A table for the keys of one partition.
    pub(crate) fn partition(width: usize, partitioner: Partitioner, context: &Context) -> Self {
        let ids = context.snapshot.end().0 as usize;
        let shift = partitioner.bits;
        let affordable = width == 1 && ids * size_of::<u32>() <= context.memory.budget() / 16;
        Self {
            keys: Batch::new(width),
            hashed: HashTable::new(),
            hasher: RandomState::default(),
            pairs: PairTable::default(),
            direct: Vec::new(),
            stored_ids: if affordable { (ids >> shift) + 1 } else { 0 },
            shift,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.keys.len
    }

    /// The keys, by number.
    pub(crate) fn keys(&self) -> &Batch {
        &self.keys
    }

    pub(crate) fn bytes(&self) -> usize {
        // Numbers are 32-bit, so a table that nears their end must count as too large.
        let excess = if self.len() > 1 << 31 { usize::MAX / 4 } else { 0 };
        self.keys.bytes()
            + self.hashed.allocation_size()
            + self.pairs.bytes()
            + size_of_val(&self.direct[..])
            + excess
    }

    /// Grows in steps, so that the query can stop meanwhile.
    fn make_room(&mut self, rows: usize, context: &Context) -> Result<()> {
        let Self { keys, hashed, hasher, direct, pairs, shift, .. } = self;
        if keys.columns.len() == 2 {
            pairs.reserve(rows, || context.check())?;
        }
        let is_hashed = |&number: &u32| match &keys.columns[..] {
            [a, b] => pair(a[number as usize], b[number as usize]).is_none(),
            columns => columns[0][number as usize].0 >> *shift >= direct.len() as u64,
        };
        let code = |&number: &u32| hash(hasher, &keys.columns, number as usize);
        growth::make_room(hashed, rows, (0..keys.len as u32).filter(is_hashed), code, context)
    }

    /// Sets `numbers` to the number of the key of each of `rows` rows, adding the new ones.
    pub(crate) fn insert(
        &mut self,
        columns: &[&[Id]],
        rows: usize,
        numbers: &mut Vec<u32>,
        context: &Context,
    ) -> Result<()> {
        self.make_room(rows, context)?;
        numbers.clear();
        match *columns {
            [] => {
                self.keys.len = self.keys.len.max(rows.min(1));
                numbers.resize(rows, 0);
            }
            [a] if self.is_direct() => numbers.extend((0..rows).map(|row| {
                let Some(slot) = self.direct.get_mut((a[row].0 >> self.shift) as usize) else {
                    return self.insert_row(&[a], row);
                };
                if *slot == 0 {
                    self.keys.columns[0].push(a[row]);
                    self.keys.len += 1;
                    *slot = self.keys.len as u32;
                }
                *slot - 1
            })),
            [a] => self.insert_hashed(&[a], rows, numbers),
            [a, b] => self.insert_pairs([a, b], rows, numbers),
            _ => self.insert_hashed(columns, rows, numbers),
        }
        Ok(())
    }

    /// Like [`insert`](Self::insert) for one column, in a table that is never searched, and in
    /// which the rows of each key come together.
    pub(crate) fn append_runs(&mut self, column: &[Id], numbers: &mut Vec<u32>) {
        let keys = &mut self.keys.columns[0];
        let mut len = self.keys.len;
        let mut last = keys.last().copied().unwrap_or(Id::MAX);
        keys.resize(len + column.len(), Id::NONE);
        numbers.clear();
        numbers.extend(column.iter().map(|&id| {
            keys[len] = id;
            len += usize::from(std::mem::replace(&mut last, id) != id);
            len as u32 - 1
        }));
        keys.truncate(len);
        self.keys.len = len;
    }

    fn insert_pairs(&mut self, [a, b]: [&[Id]; 2], rows: usize, numbers: &mut Vec<u32>) {
        let mut last = None;
        for start in (0..rows).step_by(PREFETCHED) {
            let some = start..rows.min(start + PREFETCHED);
            if self.is_uncached() {
                std::hint::black_box(
                    some.clone().fold(0, |bits, row| bits | self.pairs.touch(a[row], b[row])),
                );
            }
            numbers.extend(some.map(|row| {
                let Some(pair) = pair(a[row], b[row]) else { return self.insert_row(&[a, b], row) };
                if let Some((_, number)) = last.filter(|&(known, _)| known == pair) {
                    return number;
                }
                let number = self.pairs.insert(pair, self.keys.len as u32);
                last = Some((pair, number));
                if number as usize == self.keys.len {
                    self.keys.columns[0].push(a[row]);
                    self.keys.columns[1].push(b[row]);
                    self.keys.len += 1;
                }
                number
            }));
        }
    }

    /// Whether a pair's slot is unlikely to be in the cache.
    pub(crate) fn is_uncached(&self) -> bool {
        self.pairs.bytes() << self.shift > 1 << 19
    }

    /// Reads the slot of a two-column key. Doing so for many rows at once overlaps the cache misses.
    #[inline(always)]
    pub(crate) fn touch(&self, a: Id, b: Id) -> u32 {
        self.pairs.touch(a, b)
    }

    /// Moves to the array once the keys are enough to pay for its pages.
    fn is_direct(&mut self) -> bool {
        if self.direct.is_empty() && self.stored_ids > 0 && self.len() > self.stored_ids / 1024 {
            self.direct = vec![0; self.stored_ids];
            for (id, number) in self.keys.columns[0].iter().zip(1..) {
                if let Some(slot) = self.direct.get_mut((id.0 >> self.shift) as usize) {
                    *slot = number;
                }
            }
        }
        !self.direct.is_empty()
    }

    #[inline(always)]
    fn insert_hashed(&mut self, columns: &[&[Id]], rows: usize, numbers: &mut Vec<u32>) {
        let mut number = 0;
        numbers.extend((0..rows).map(|row| {
            if row == 0 || columns.iter().any(|column| column[row] != column[row - 1]) {
                number = self.insert_row(columns, row);
            }
            number
        }));
    }

    #[inline(always)]
    fn insert_row(&mut self, columns: &[&[Id]], row: usize) -> u32 {
        let code = hash(&self.hasher, columns, row);
        if let Some(number) = self.find_hashed(code, columns, row) {
            return number;
        }
        let Self { keys, hashed, hasher, .. } = self;
        keys.columns.iter_mut().zip(columns).for_each(|(ours, theirs)| ours.push(theirs[row]));
        let number = keys.len as u32;
        keys.len += 1;
        hashed.insert_unique(code, number, |&other| hash(hasher, &keys.columns, other as usize));
        number
    }

    #[inline(always)]
    fn find_hashed(&self, code: u64, columns: &[&[Id]], row: usize) -> Option<u32> {
        let is_same = |&number: &u32| {
            columns.iter().zip(&self.keys.columns).all(|(a, b)| a[row] == b[number as usize])
        };
        self.hashed.find(code, is_same).copied()
    }

    /// The number of the key of one row, if it has one.
    #[inline(always)]
    pub(crate) fn find(&self, columns: &[&[Id]], row: usize) -> Option<u32> {
        match columns {
            [] => (self.len() > 0).then_some(0),
            [a] if a[row].0 >> self.shift < self.direct.len() as u64 => {
                self.direct[(a[row].0 >> self.shift) as usize].checked_sub(1)
            }
            [a, b] if (a[row].0 | b[row].0) >> 32 == 0 => self.pairs.find(pair(a[row], b[row])?),
            _ => self.find_hashed(hash(&self.hasher, columns, row), columns, row),
        }
    }
}
