//! Rows of ids, by column.

mod computed;

use std::ops::Range;

use triplet_dictionary::Id;

pub(crate) use self::computed::{Computed, is_transient};
use crate::Result;
use crate::context::Context;

/// Rows without columns cost nothing to hold, so a batch may have this many of them.
pub(crate) const MOST_BARE_ROWS: usize = 1 << 16;

/// Rows of ids, by column. [`Id::NONE`] is an unbound variable.
#[derive(Debug, Clone, Default)]
pub struct Batch {
    /// Each has `len` ids.
    pub columns: Vec<Vec<Id>>,
    /// How many rows there are, which a batch without columns cannot tell otherwise.
    pub len: usize,
    /// The terms of its transient ids.
    pub(crate) computed: Computed,
}

impl Batch {
    /// No rows of `width` columns.
    pub(crate) fn new(width: usize) -> Self {
        Self::of(vec![Vec::new(); width], 0)
    }

    /// Rows that have no transient ids.
    pub(crate) fn of(columns: Vec<Vec<Id>>, len: usize) -> Self {
        Self { columns, len, computed: Computed::default() }
    }

    /// One row without columns.
    pub fn unit() -> Self {
        Self::of(Vec::new(), 1)
    }

    /// The rows of all the pieces, which have `width` columns, copied on all threads.
    pub(crate) fn concat(mut pieces: Vec<Self>, width: usize, context: &Context) -> Result<Self> {
        pieces.retain(|piece| piece.len > 0);
        if pieces.len() <= 1 {
            return Ok(pieces.pop().unwrap_or_else(|| Self::new(width)));
        }
        let len = pieces.iter().map(|piece| piece.len).sum();
        let mut all = Self::of((0..width).map(|_| bytemuck::zeroed_vec(len)).collect(), len);
        pieces.iter().for_each(|piece| all.computed.extend(&piece.computed));
        let mut copies = Vec::new();
        for (place, column) in all.columns.iter_mut().enumerate() {
            let mut rest = &mut column[..];
            for from in
                pieces.iter().flat_map(|piece| piece.columns[place].chunks(context.task_rows()))
            {
                copies.extend(rest.split_off_mut(..from.len()).map(|to| (from, to)));
            }
        }
        let each = (copies.len() * context.task_rows() / (len * width).max(1)).max(1);
        context.for_each(copies.chunks_mut(each), |some| {
            some.iter_mut().for_each(|(from, to)| to.copy_from_slice(from));
            Ok(())
        })?;
        Ok(all)
    }

    /// Leaves no rows of `width` columns, keeping the allocations.
    pub(crate) fn reset(&mut self, width: usize) {
        self.columns.resize_with(width, Vec::new);
        self.truncate(0);
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.columns.iter_mut().for_each(|column| column.truncate(len));
        self.len = self.len.min(len);
        if len == 0 {
            self.computed.clear();
        }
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
        self.computed.extend(&other.computed);
    }

    /// Overwrites it with some rows of a batch that may hold far more computed terms than they need.
    pub(crate) fn take_from(&mut self, other: &Self, rows: &[u32]) {
        self.reset(other.columns.len());
        other.columns.iter().zip(&mut self.columns).for_each(|(from, to)| gather(from, rows, to));
        self.len = rows.len();
        self.adopt(&other.computed);
    }

    /// Some of its rows, with a copy of just their computed terms.
    pub(crate) fn copied(&self, rows: &[u32]) -> Self {
        let mut some = Self::default();
        some.take_from(self, rows);
        some
    }

    /// Some of its rows, which share its computed terms.
    pub(crate) fn selected(&self, rows: &[u32]) -> Self {
        let mut some = Self {
            len: rows.len(),
            computed: self.computed.clone(),
            ..Self::new(self.columns.len())
        };
        self.columns.iter().zip(&mut some.columns).for_each(|(from, to)| gather(from, rows, to));
        some
    }

    /// Copies those of its terms that `source` holds.
    pub(crate) fn adopt(&mut self, source: &Computed) {
        self.columns.iter_mut().for_each(|column| self.computed.adopt(column, source));
    }

    /// Frees the computed terms of rows that it has dropped, if they are many.
    pub(crate) fn compact(&mut self) {
        if self.computed.is_empty() {
            return;
        }
        let used = self.columns.iter().flatten().filter(|&&id| is_transient(id)).count();
        if 2 * used < self.computed.len() {
            let all = std::mem::take(&mut self.computed);
            self.adopt(&all);
        }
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

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        let ids: usize = self.columns.iter().map(Vec::capacity).sum();
        ids * size_of::<Id>() + self.computed.bytes()
    }
}

/// The rows up to `len`, in ranges of at most `size`.
pub(crate) fn ranges(
    len: usize,
    size: usize,
) -> impl ExactSizeIterator<Item = Range<usize>> + Send {
    (0..len).step_by(size).map(move |start| start..len.min(start + size))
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
