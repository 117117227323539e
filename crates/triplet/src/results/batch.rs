//! Rows by the column, for a reader that wants many and would rather not own their terms.

use std::fmt;

use oxrdf::TermRef;
use triplet_dictionary::Id;
use triplet_engine::{Batch, TermReader};

use crate::Result;
use crate::error::Lift;

/// Consecutive rows of a `SELECT` query, with their terms not yet decoded. Several threads may read
/// it at once.
///
/// ```
/// let store = triplet::Store::temporary()?;
/// let mut solutions = store.query("SELECT * { VALUES ?n { 1 UNDEF 3 } }")?.into_solutions()?;
/// let mut bound = 0;
/// while let Some(batch) = solutions.next_batch()? {
///     let mut column = batch.column(0);
///     for row in 0..batch.len() {
///         bound += usize::from(column.get(row)?.is_some());
///     }
/// }
/// assert_eq!(bound, 2);
/// # Ok::<(), triplet::Error>(())
/// ```
pub struct SolutionBatch {
    pub(super) rows: Batch,
    pub(super) reader: TermReader,
}

/// The terms of one variable in a [`SolutionBatch`].
pub struct SolutionColumn<'a> {
    rows: &'a Batch,
    ids: &'a [Id],
    reader: TermReader,
}

impl SolutionBatch {
    /// How many rows it has, which is at least one.
    #[expect(clippy::len_without_is_empty, reason = "it never is")]
    pub fn len(&self) -> usize {
        self.rows.len
    }

    /// The column of the variable at this place among the [`variables`](crate::Solutions::variables).
    ///
    /// # Panics
    ///
    /// If there are not so many variables.
    pub fn column(&self, place: usize) -> SolutionColumn<'_> {
        SolutionColumn {
            rows: &self.rows,
            ids: &self.rows.columns[place],
            reader: self.reader.clone(),
        }
    }
}

impl SolutionColumn<'_> {
    /// The term in a row, or `None` if the variable is unbound there.
    ///
    /// # Panics
    ///
    /// If the batch has not so many rows.
    #[inline]
    pub fn get(&mut self, row: usize) -> Result<Option<TermRef<'_>>> {
        self.reader.term(self.rows, self.ids[row]).lift()
    }
}

impl fmt::Debug for SolutionBatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SolutionBatch").field("len", &self.len()).finish_non_exhaustive()
    }
}

impl fmt::Debug for SolutionColumn<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SolutionColumn").finish_non_exhaustive()
    }
}
