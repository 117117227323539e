//! A set of rows that all threads add to, and that tells each which of its rows were new.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use triplet_dictionary::Id;

use super::partition::mix;
use super::{KeyTable, Partitioner, Scattered};
use crate::batch::select;
use crate::context::Context;
use crate::scheduler::lock;
use crate::{Batch, Result};

pub(crate) struct DistinctSet {
    /// For rows of one column that are expected to be many: a bit for each stored id.
    bitmap: Vec<AtomicU64>,
    /// All other rows. A table is made for its first row.
    partitions: Vec<Mutex<Option<KeyTable>>>,
    partitioner: Partitioner,
    bytes: AtomicUsize,
    context: Arc<Context>,
}

/// Rows on their way into the set.
struct Pending {
    scattered: Scattered,
    is_new: Vec<AtomicBool>,
}

impl Pending {
    fn new_rows(&self, out: &mut Vec<u32>) {
        select(0..self.is_new.len(), out, |row| self.is_new[row].load(Relaxed));
    }
}

/// Sets `rest` to all of `len` rows but most of those that repeat an earlier one of them. Equal
/// rows tend to be near each other, and this finds them without leaving the cache.
#[inline(always)]
fn drop_repeats(columns: &[&[Id]], len: usize, rest: &mut Vec<u32>) {
    let mut last_rows = vec![0; len.next_power_of_two().min(4096)];
    let mask = last_rows.len() - 1;
    select(0..len, rest, |row| {
        let hash = columns.iter().fold(0, |bits, column| mix(bits ^ column[row].0));
        let last =
            std::mem::replace(&mut last_rows[(hash >> 52) as usize & mask], row as u32) as usize;
        columns.iter().fold(row == 0, |differs, column| differs | (column[row] != column[last]))
    });
}

impl DistinctSet {
    /// A set that will be offered about so many `rows` of `width` columns.
    pub(crate) fn new(width: usize, rows: f64, context: &Arc<Context>) -> Self {
        let words = context.snapshot.end().0 as usize / 64 + 1;
        let is_dense =
            width == 1 && 16.0 * rows > words as f64 && 8 * words <= context.memory.budget() / 64;
        let bitmap =
            Vec::from_iter((0..if is_dense { words } else { 0 }).map(|_| AtomicU64::new(0)));
        let partitioner = Partitioner::for_rows(rows as usize, context);
        Self {
            bytes: AtomicUsize::new(size_of_val(&bitmap[..])),
            bitmap,
            partitions: (0..partitioner.count()).map(|_| Mutex::default()).collect(),
            partitioner,
            context: Arc::clone(context),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    #[inline]
    fn bit(&self, id: Id) -> Option<(&AtomicU64, u64)> {
        Some((self.bitmap.get((id.0 / 64) as usize)?, 1 << (id.0 % 64)))
    }

    /// Settles the rows that repeat a recent one or belong in the bitmap, and scatters the rest.
    fn sift(&self, columns: &[&[Id]], len: usize) -> Pending {
        let mut is_new = Vec::from_iter((0..len).map(|_| AtomicBool::new(false)));
        let mut rest = Vec::new();
        match *columns {
            [ids] if !self.bitmap.is_empty() => {
                for (row, (&id, is_new)) in ids.iter().zip(&mut is_new).enumerate() {
                    match self.bit(id) {
                        Some((word, bit)) => {
                            *is_new.get_mut() = word.load(Relaxed) & bit == 0
                                && word.fetch_or(bit, Relaxed) & bit == 0;
                        }
                        None => rest.push(row as u32),
                    }
                }
            }
            [a] => drop_repeats(&[a], len, &mut rest),
            [a, b] => drop_repeats(&[a, b], len, &mut rest),
            _ => drop_repeats(columns, len, &mut rest),
        }
        Pending { scattered: self.partitioner.scatter(columns, &rest), is_new }
    }

    fn settle(&self, partition: usize, pending: &Pending, numbers: &mut Vec<u32>) -> Result<()> {
        let rows = pending.scattered.rows(partition);
        if rows.is_empty() {
            return Ok(());
        }
        let keys = pending.scattered.keys(partition);
        let mut table = self.context.scheduler.lock(&self.partitions[partition]);
        let table = table.get_or_insert_with(|| {
            KeyTable::partition(keys.len(), self.partitioner, &self.context)
        });
        let mut next = table.len() as u32;
        let before = table.bytes();
        table.insert(&keys, rows.len(), numbers, &self.context)?;
        if table.bytes() != before {
            self.bytes.fetch_add(table.bytes().wrapping_sub(before), Relaxed);
        }
        for (&row, &number) in rows.iter().zip(&*numbers) {
            pending.is_new[row as usize].store(number == next, Relaxed);
            next += u32::from(number == next);
        }
        Ok(())
    }

    /// Adds `len` rows, and sets `new` to those that no thread had added.
    pub(crate) fn insert(&self, columns: &[&[Id]], len: usize, new: &mut Vec<u32>) -> Result<()> {
        let pending = self.sift(columns, len);
        // Threads start at different partitions, so that they do not follow each other.
        let first = self.partitioner.of(columns, 0);
        let count = self.partitions.len();
        (first..first + count)
            .try_for_each(|partition| self.settle(partition % count, &pending, new))?;
        pending.new_rows(new);
        Ok(())
    }

    /// Adds the rows of the batches, on all threads, and keeps just the first of each that is new.
    pub(crate) fn keep_new(&mut self, batches: &mut [Batch]) -> Result<()> {
        let set = &*self;
        let context = &self.context;
        let sift = |batch: &Batch| Ok(set.sift(&batch.slices(0..batch.len), batch.len));
        let is_small = batches.iter().map(|batch| batch.len).sum::<usize>() < context.task_rows();
        let pending = match is_small || !self.bitmap.is_empty() {
            true => batches.iter().map(sift).collect::<Result<Vec<_>>>()?,
            false => context.map(batches.iter(), sift)?,
        };
        let settle = |partition| {
            let mut numbers = Vec::new();
            pending.iter().try_for_each(|pending| set.settle(partition, pending, &mut numbers))
        };
        let keep = |(batch, pending): (&mut Batch, &Pending)| {
            let mut new = Vec::new();
            pending.new_rows(&mut new);
            batch.keep(&new);
            Ok(())
        };
        if is_small {
            (0..self.partitions.len()).try_for_each(settle)?;
            return batches.iter_mut().zip(&pending).try_for_each(keep);
        }
        context.for_each(0..self.partitions.len(), settle)?;
        context.for_each(batches.iter_mut().zip(&pending), keep)
    }

    /// Sets `missing` to those of `len` rows that it does not hold.
    pub(crate) fn missing(&self, columns: &[&[Id]], len: usize, missing: &mut Vec<u32>) {
        let tables = Vec::from_iter(self.partitions.iter().map(lock));
        select(0..len, missing, |row| match columns.first().and_then(|ids| self.bit(ids[row])) {
            Some((word, bit)) => word.load(Relaxed) & bit == 0,
            None => tables[self.partitioner.of(columns, row)]
                .as_ref()
                .is_none_or(|it| it.find(columns, row).is_none()),
        });
    }
}
