//! The right input of a hash join, with the rows of each key side by side.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_files::wide;

use super::Layout;
use super::hash_build::{Tables, arrange, by_hash, by_rank, starts_if_sorted};
use super::matcher::Run;
use crate::hash_table::{KeyFilter, KeyTable, PREFETCHED, Partitioner};
use crate::memory::Reservation;
use crate::{Batch, Result};

/// From a key to its number.
enum Numbering {
    /// Keys of one column that lie close together. A key's number is its rank in the exact filter,
    /// and this holds the rank at the start of each word.
    Ranked(Vec<u32>),
    Hashed(Tables),
}

pub(crate) struct JoinTable {
    /// A filter for each key column.
    pub(crate) filters: Vec<Arc<KeyFilter>>,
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
    let word = *words.get((bit / 64) as usize)?;
    let mask = 1 << (bit % 64);
    (word & mask != 0).then_some(ranks[(bit / 64) as usize] + (word & (mask - 1)).count_ones())
}

impl JoinTable {
    /// The most bytes that building takes for `len` rows of `width` columns.
    pub(super) fn peak_bytes(len: usize, width: usize) -> usize {
        if width == 0 { 0 } else { (3 * width * size_of::<Id>() + 32) * len }
    }

    /// Rows are numbered in 32 bits.
    pub(super) fn is_too_long(len: usize) -> bool {
        len >= u32::MAX as usize
    }

    pub(super) fn new(mut rows: Batch, layout: &Layout, mut memory: Reservation) -> Result<Self> {
        let context = &*layout.context;
        let keys = rows.view(&layout.keys[1]);
        let len = rows.len;
        let filters = keys
            .iter()
            .map(|column| KeyFilter::of(column, context).map(Arc::new))
            .collect::<Result<Vec<_>>>()?;
        let mut starts = None;
        let (numbering, partitions) =
            match (&filters[..], filters.first().and_then(|only| only.exact_words())) {
                ([], _) => {
                    starts = Some(vec![0, len as u32]);
                    let table =
                        if len > 0 { KeyTable::unit(context) } else { KeyTable::new(0, context) };
                    (Numbering::Hashed((Partitioner::WHOLE, vec![(table, 0)])), Vec::new())
                }
                ([only], Some(words)) => {
                    let mut ranks = Vec::from_iter(words.iter().map(|word| word.count_ones()));
                    let count = ranks
                        .iter_mut()
                        .fold(0, |before, ones| before + std::mem::replace(ones, before))
                        as usize;
                    starts = starts_if_sorted(keys[0], count, context)?;
                    let first = only.range().start;
                    let partitions = match starts {
                        Some(_) => Vec::new(),
                        None => by_rank(
                            keys[0],
                            count,
                            #[inline(always)]
                            |id| rank(words, &ranks, first, id).unwrap_or(0),
                            context,
                        )?,
                    };
                    (Numbering::Ranked(ranks), partitions)
                }
                _ => by_hash(&keys, len, context)
                    .map(|(tables, all)| (Numbering::Hashed(tables), all))?,
            };
        for place in (0..rows.columns.len()).filter(|&place| !layout.reads_right(place)) {
            rows.columns[place] = Vec::new();
        }
        let starts = starts.map_or_else(|| arrange(&mut rows, partitions, context), Ok)?;
        let bytes = match &numbering {
            Numbering::Ranked(ranks) => size_of_val(&ranks[..]),
            Numbering::Hashed((_, tables)) => tables.iter().map(|(table, _)| table.bytes()).sum(),
        };
        memory.fits(
            rows.bytes()
                + 4 * starts.len()
                + bytes
                + filters.iter().map(|it| it.bytes()).sum::<usize>(),
        );
        Ok(Self { filters, numbering, starts, rows, _memory: memory })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rows.len == 0
    }

    /// The rows of each key.
    pub(super) fn groups(&self) -> impl Iterator<Item = std::ops::Range<u32>> {
        let single =
            (0..if self.starts.is_empty() { self.rows.len as u32 } else { 0 }).map(|it| it..it + 1);
        single.chain(self.starts.windows(2).map(|pair| pair[0]..pair[1]))
    }

    /// Appends a run for each of `len` rows whose key is in the table.
    pub(super) fn probe(&self, keys: &[&[Id]], len: usize, runs: &mut Vec<Run>) {
        let (partitioner, tables) = match &self.numbering {
            Numbering::Hashed((partitioner, tables)) => (*partitioner, &tables[..]),
            Numbering::Ranked(ranks) => {
                let filter = &self.filters[0];
                let keys = keys[0];
                let words = filter.exact_words().unwrap_or_default();
                let first = filter.range().start;
                return wide(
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
        };
        #[inline(always)]
        fn find(
            partitioner: Partitioner,
            tables: &[(KeyTable, u32)],
            keys: &[&[Id]],
            row: usize,
        ) -> Option<u32> {
            let (table, first) = &tables[partitioner.of(keys, row)];
            table.find(keys, row).map(|number| first + number)
        }
        match *keys {
            [a, b] if tables.len() == 1 && !tables[0].0.is_uncached() => {
                let table = &tables[0].0;
                self.runs(len, runs, |row| table.find(&[a, b], row));
            }
            [a] => self.runs(len, runs, |row| find(partitioner, tables, &[a], row)),
            [a, b] => self.runs(len, runs, |row| {
                if row.is_multiple_of(PREFETCHED) && tables[0].0.is_uncached() {
                    let touch =
                        |row: usize| tables[partitioner.of(&[a, b], row)].0.touch(a[row], b[row]);
                    std::hint::black_box(
                        (row..len.min(row + PREFETCHED)).fold(0, |bits, row| bits | touch(row)),
                    );
                }
                find(partitioner, tables, &[a, b], row)
            }),
            _ => self.runs(len, runs, |row| find(partitioner, tables, keys, row)),
        }
    }

    #[inline(always)]
    fn runs(&self, len: usize, runs: &mut Vec<Run>, number: impl Fn(usize) -> Option<u32>) {
        // Numbers first and starts after, so that the cache misses of each pass overlap.
        let first = runs.len();
        runs.resize(first + len, Run { left: 0, start: 0, end: 0 });
        let fresh = &mut runs[first..];
        let mut count = 0;
        for row in 0..len {
            let found = number(row);
            let start = found.unwrap_or(0);
            fresh[count] = Run { left: row as u32, start, end: start + 1 };
            count += usize::from(found.is_some());
        }
        runs.truncate(first + count);
        if !self.starts.is_empty() {
            for run in &mut runs[first..] {
                run.start = self.starts[run.start as usize];
                run.end = self.starts[run.end as usize];
            }
        }
    }
}
