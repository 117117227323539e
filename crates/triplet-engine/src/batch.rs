//! Rows of ids, by column.

use std::ops::Range;

use triplet_dictionary::Id;

/// Rows without columns cost nothing to hold, so a batch may have this many of them.
pub(crate) const MOST_BARE_ROWS: usize = 1 << 16;

/// Rows of ids, by column. [`Id::NONE`] is an unbound variable.
#[derive(Debug, Clone, Default)]
pub struct Batch {
    /// Each has `len` ids.
    pub columns: Vec<Vec<Id>>,
    /// How many rows there are, which a batch without columns cannot tell otherwise.
    pub len: usize,
}

impl Batch {
    /// No rows of `width` columns.
    pub(crate) fn new(width: usize) -> Self {
        Self { columns: vec![Vec::new(); width], len: 0 }
    }

    /// Leaves no rows of `width` columns, keeping the allocations.
    pub(crate) fn reset(&mut self, width: usize) {
        self.columns.resize_with(width, Vec::new);
        self.truncate(0);
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.columns.iter_mut().for_each(|column| column.truncate(len));
        self.len = self.len.min(len);
    }

    /// Removes its first rows.
    pub fn drop_first(&mut self, count: usize) {
        self.columns.iter_mut().for_each(|column| drop(column.drain(..count)));
        self.len -= count;
    }

    /// Adds some rows of another batch.
    pub fn append(&mut self, other: &Self, rows: Range<usize>) {
        self.columns.resize_with(other.columns.len(), Vec::new);
        for (ours, theirs) in self.columns.iter_mut().zip(&other.columns) {
            ours.extend_from_slice(&theirs[rows.clone()]);
        }
        self.len += rows.len();
    }

    /// Keeps just `rows`, which ascend.
    pub(crate) fn keep(&mut self, rows: &[u32]) {
        if rows.len() < self.len {
            for column in &mut self.columns {
                for (to, &from) in rows.iter().enumerate() {
                    column[to] = column[from as usize];
                }
            }
            self.truncate(rows.len());
        }
    }

    /// The columns at `places`.
    pub(crate) fn view(&self, places: &[usize]) -> Vec<&[Id]> {
        places.iter().map(|&place| &self.columns[place][..]).collect()
    }

    /// Some rows of each column.
    pub(crate) fn slices(&self, rows: Range<usize>) -> Vec<&[Id]> {
        self.columns.iter().map(|column| &column[rows.clone()]).collect()
    }

    pub(crate) fn row(&self, row: usize) -> impl Iterator<Item = Id> {
        self.columns.iter().map(move |column| column[row])
    }

    pub(crate) fn bytes(&self) -> usize {
        self.columns.iter().map(|column| column.capacity() * size_of::<Id>()).sum()
    }
}

/// The rows up to `len`, in stretches short enough to work through between checks for cancellation.
pub(crate) fn stretches(len: usize) -> impl Iterator<Item = Range<usize>> {
    (0..len).step_by(MOST_BARE_ROWS).map(move |start| start..len.min(start + MOST_BARE_ROWS))
}

/// Appends the ids at `rows` of `column`. A row past its end is unbound.
#[inline]
pub(crate) fn gather(column: &[Id], rows: &[u32], out: &mut Vec<Id>) {
    out.extend(rows.iter().map(|&row| column.get(row as usize).copied().unwrap_or(Id::NONE)));
}

/// Sets `rows` to those of `within` that pass, without a branch on the outcome.
#[inline]
pub(crate) fn select(
    within: Range<usize>,
    rows: &mut Vec<u32>,
    mut passes: impl FnMut(usize) -> bool,
) {
    rows.resize(within.len(), 0);
    let mut count = 0;
    for row in within {
        rows[count] = row as u32;
        count += usize::from(passes(row));
    }
    rows.truncate(count);
}
