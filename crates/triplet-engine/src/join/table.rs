//! The right input of a hash join, with the rows of each key side by side.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_files::wide;

use super::{Run, Shape};
use crate::batch::stretches;
use crate::context::Context;
use crate::key_filter::KeyFilter;
use crate::key_table::KeyTable;
use crate::memory::Reservation;
use crate::{Batch, Result};

/// From a key to its number.
enum Numbering {
    /// Keys of one column that lie close together. A key's number is its rank in the exact filter,
    /// and this holds the rank at the start of each word.
    Ranked(Vec<u32>),
    Hashed(KeyTable),
}

pub(super) struct JoinTable {
    /// A filter for each key column.
    pub(super) filters: Vec<Arc<KeyFilter>>,
    numbering: Numbering,
    /// By number, the first row of the key, and then the end. Empty if each key has one row.
    starts: Vec<u32>,
    /// Columns that the join does not read are empty.
    pub(super) rows: Batch,
    _memory: Reservation,
}

#[inline(always)]
fn rank(words: &[u64], ranks: &[u32], first: Id, id: Id) -> Option<u32> {
    let bit = id.0.wrapping_sub(first.0);
    let (word, mask) = (*words.get((bit / 64) as usize)?, 1 << (bit % 64));
    (word & mask != 0).then_some(ranks[(bit / 64) as usize] + (word & (mask - 1)).count_ones())
}

impl JoinTable {
    /// The most bytes that building takes for `len` rows of `width` columns.
    pub(super) fn peak_bytes(len: usize, width: usize) -> usize {
        // Row numbers are 32-bit.
        if width == 0 && len < u32::MAX as usize {
            0
        } else if len >= u32::MAX as usize / 2 {
            usize::MAX / 4
        } else {
            (3 * width * size_of::<Id>() + 24) * len
        }
    }

    pub(super) fn new(
        mut rows: Batch,
        shape: &Shape,
        mut memory: Reservation,
        context: &Context,
    ) -> Result<Self> {
        if shape.keys[1].is_empty() {
            let mut one = KeyTable::new(0, context);
            one.insert(&[], rows.len.min(1), &mut Vec::new());
            let (numbering, starts) = (Numbering::Hashed(one), vec![0, rows.len as u32]);
            return Ok(Self { filters: Vec::new(), numbering, starts, rows, _memory: memory });
        }
        let keys = rows.view(&shape.keys[1]);
        let filters: Vec<_> = keys.iter().map(|column| Arc::new(KeyFilter::of(column))).collect();
        let mut numbers = Vec::with_capacity(rows.len);
        let exact = filters.first().filter(|_| keys.len() == 1).and_then(|only| only.exact_words());
        let (numbering, count, bytes) = if let Some(words) = exact {
            let mut count = 0;
            let before = |word: &u64| {
                count += word.count_ones();
                count - word.count_ones()
            };
            let (ranks, first): (Vec<u32>, _) =
                (words.iter().map(before).collect(), filters[0].range().start);
            for stretch in stretches(rows.len) {
                context.check()?;
                let start = numbers.len();
                numbers.resize(stretch.end, 0);
                wide(
                    #[inline(always)]
                    || {
                        for (number, &id) in numbers[start..].iter_mut().zip(&keys[0][stretch]) {
                            *number = rank(words, &ranks, first, id).unwrap_or(0);
                        }
                    },
                );
            }
            (Numbering::Ranked(ranks), count as usize, 4 * words.len())
        } else {
            let (mut table, mut some) = (KeyTable::new(keys.len(), context), Vec::new());
            for stretch in stretches(rows.len) {
                context.check()?;
                let keys: Vec<_> = keys.iter().map(|column| &column[stretch.clone()]).collect();
                table.make_room(stretch.len(), context)?;
                table.insert(&keys, stretch.len(), &mut some);
                numbers.extend_from_slice(&some);
            }
            let (count, bytes) = (table.len(), table.bytes());
            (Numbering::Hashed(table), count, bytes)
        };
        for place in (0..rows.columns.len()).filter(|&place| !shape.reads_right(place)) {
            rows.columns[place] = Vec::new();
        }
        let starts = Self::arrange(&mut rows, numbers, count, context)?;
        let filter_bytes: usize = filters.iter().map(|filter| filter.bytes()).sum();
        memory.fits(rows.bytes() + 4 * starts.len() + bytes + filter_bytes);
        Ok(Self { filters, numbering, starts, rows, _memory: memory })
    }

    /// A counting sort of the rows by the numbers of their `count` keys. Gives the starts.
    fn arrange(
        rows: &mut Batch,
        mut numbers: Vec<u32>,
        count: usize,
        context: &Context,
    ) -> Result<Vec<u32>> {
        let mut starts = Vec::new();
        if count < rows.len {
            starts = vec![0; count + 1];
            numbers.iter().for_each(|&number| starts[number as usize + 1] += 1);
            (0..count).for_each(|number| starts[number + 1] += starts[number]);
        }
        if numbers.is_sorted() || rows.columns.iter().all(Vec::is_empty) {
            return Ok(starts);
        }
        let mut next = starts.clone();
        for stretch in stretches(numbers.len()).filter(|_| !starts.is_empty()) {
            context.check()?;
            for number in &mut numbers[stretch] {
                let place = &mut next[*number as usize];
                (*number, *place) = (*place, *place + 1);
            }
        }
        for column in rows.columns.iter_mut().filter(|column| !column.is_empty()) {
            let mut arranged = vec![Id::NONE; column.len()];
            for stretch in stretches(column.len()) {
                context.check()?;
                stretch.for_each(|row| arranged[numbers[row] as usize] = column[row]);
            }
            *column = arranged;
        }
        Ok(starts)
    }

    /// Appends a run for each of `len` rows whose key is in the table.
    pub(super) fn probe(&self, keys: &[&[Id]], len: usize, runs: &mut Vec<Run>) {
        match (&self.numbering, keys) {
            (Numbering::Ranked(ranks), _) => {
                let (filter, keys) = (&self.filters[0], keys[0]);
                let (words, first) =
                    (filter.exact_words().unwrap_or_default(), filter.range().start);
                wide(
                    #[inline(always)]
                    || {
                        self.runs(
                            len,
                            runs,
                            #[inline(always)]
                            |row| rank(words, ranks, first, keys[row]),
                        )
                    },
                );
            }
            (Numbering::Hashed(table), &[a]) => self.runs(len, runs, |row| table.find(&[a], row)),
            (Numbering::Hashed(table), &[a, b]) => {
                self.runs(len, runs, |row| table.find_next([a, b], row))
            }
            (Numbering::Hashed(table), _) => self.runs(len, runs, |row| table.find(keys, row)),
        }
    }

    #[inline(always)]
    fn runs(&self, len: usize, runs: &mut Vec<Run>, number: impl Fn(usize) -> Option<u32>) {
        // Numbers first and starts after, so that the cache misses of each pass overlap.
        let first = runs.len();
        runs.resize(first + len, Run { left: 0, start: 0, end: 0 });
        let (fresh, mut count) = (&mut runs[first..], 0);
        for row in 0..len {
            let found = number(row);
            let start = found.unwrap_or(0);
            fresh[count] = Run { left: row as u32, start, end: start + 1 };
            count += usize::from(found.is_some());
        }
        runs.truncate(first + count);
        if !self.starts.is_empty() {
            for run in &mut runs[first..] {
                (run.start, run.end) =
                    (self.starts[run.start as usize], self.starts[run.end as usize]);
            }
        }
    }
}
