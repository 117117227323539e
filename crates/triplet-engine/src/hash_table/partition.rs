//! Radix partitioning: rows are shared out by key, so that each thread can own whole keys.

use std::ops::Range;

use triplet_dictionary::Id;

use crate::Result;
use crate::batch::{gather, ranges};
use crate::context::Context;

/// Fibonacci hashing: the high bits of the result depend on all of these.
#[inline(always)]
pub(super) fn mix(bits: u64) -> u64 {
    bits.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// From a key to one of a power of two of partitions.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Partitioner {
    /// Ids in one partition differ in more than so many low bits, so an array can leave those out.
    pub(super) bits: u32,
}

impl Partitioner {
    pub(crate) const WHOLE: Self = Self { bits: 0 };

    /// Enough partitions to keep the query's threads evenly busy with about so many rows.
    pub(crate) fn for_rows(rows: usize, context: &Context) -> Self {
        match context.scheduler.threads() {
            threads if threads == 1 || rows < context.task_rows() => Self::WHOLE,
            threads => Self { bits: (8 * threads).next_power_of_two().min(128).ilog2() },
        }
    }

    #[inline(always)]
    pub(crate) fn count(self) -> usize {
        1 << self.bits
    }

    #[inline(always)]
    pub(crate) fn of(self, columns: &[&[Id]], row: usize) -> usize {
        let bits = match columns {
            [only] => only[row].0 ^ mix(only[row].0 >> self.bits) >> 57,
            _ => columns.iter().fold(0, |bits, column| mix(bits ^ column[row].0)) >> 57,
        };
        bits as usize & (self.count() - 1)
    }

    /// Some `rows` of the columns, by partition.
    pub(crate) fn scatter(self, columns: &[&[Id]], rows: &[u32]) -> Scattered {
        match *columns {
            [a] => Scattered::new(rows, self.count(), |row| self.of(&[a], row)),
            [a, b] => Scattered::new(rows, self.count(), |row| self.of(&[a, b], row)),
            _ => Scattered::new(rows, self.count(), |row| self.of(columns, row)),
        }
        .with_keys(columns)
    }

    /// All `len` rows of the columns, by partition, in ascending stretches.
    pub(crate) fn scatter_all(
        self,
        columns: &[&[Id]],
        len: usize,
        context: &Context,
    ) -> Result<Vec<Scattered>> {
        Scattered::in_stretches(len, context, |rows| self.scatter(columns, rows))
    }
}

/// Row numbers by partition, ascending in each.
pub(crate) struct Scattered {
    rows: Vec<u32>,
    /// Where each partition ends.
    ends: Vec<u32>,
    /// The keys of the rows, if they were asked for.
    keys: Vec<Vec<Id>>,
}

impl Scattered {
    /// A counting sort of `rows` into at most 256 partitions.
    #[inline]
    pub(crate) fn new(rows: &[u32], count: usize, partition_of: impl Fn(usize) -> usize) -> Self {
        if count == 1 {
            return Self { rows: rows.to_vec(), ends: vec![rows.len() as u32], keys: Vec::new() };
        }
        let partitions = Vec::from_iter(rows.iter().map(|&row| partition_of(row as usize) as u8));
        let mut next = [0; 256];
        partitions.iter().for_each(|&partition| next[usize::from(partition)] += 1);
        next[..count].iter_mut().fold(0, |start, size| start + std::mem::replace(size, start));
        let mut sorted = vec![0; rows.len()];
        for (&row, &partition) in rows.iter().zip(&partitions) {
            sorted[next[usize::from(partition)] as usize] = row;
            next[usize::from(partition)] += 1;
        }
        Self { rows: sorted, ends: next[..count].to_vec(), keys: Vec::new() }
    }

    /// What `scatter` makes of each stretch of the rows up to `len`, on all threads.
    pub(crate) fn in_stretches(
        len: usize,
        context: &Context,
        scatter: impl Fn(&[u32]) -> Self + Sync,
    ) -> Result<Vec<Self>> {
        context.map(ranges(len, context.task_rows()), |rows| {
            Ok(scatter(&Vec::from_iter(rows.start as u32..rows.end as u32)))
        })
    }

    fn with_keys(mut self, columns: &[&[Id]]) -> Self {
        self.keys = vec![Vec::new(); columns.len()];
        columns.iter().zip(&mut self.keys).for_each(|(from, to)| gather(from, &self.rows, to));
        self
    }

    #[inline]
    fn places(&self, partition: usize) -> Range<usize> {
        partition.checked_sub(1).map_or(0, |before| self.ends[before] as usize)
            ..self.ends[partition] as usize
    }

    #[inline]
    pub(crate) fn rows(&self, partition: usize) -> &[u32] {
        &self.rows[self.places(partition)]
    }

    pub(crate) fn keys(&self, partition: usize) -> Vec<&[Id]> {
        self.keys.iter().map(|column| &column[self.places(partition)]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_row_is_in_one_partition_and_its_id_is_alone_in_its_slot() {
        let ids = Vec::from_iter((0..5000).map(Id));
        let partitioner = Partitioner { bits: 4 };
        let scattered = partitioner.scatter(&[&ids], &Vec::from_iter(0..5000));
        let mut all = Vec::new();
        for partition in 0..16 {
            assert!(scattered.keys(partition)[0].is_sorted_by(|a, b| a.0 >> 4 < b.0 >> 4));
            all.extend_from_slice(scattered.rows(partition));
        }
        all.sort_unstable();
        assert!(all.into_iter().eq(0..5000));
    }
}
