//! The rows of a `SELECT` query.

use std::fmt;
use std::sync::Arc;

use oxrdf::{TermRef, Variable};
use triplet_engine::{Batch, Execution, TermReader};

use super::SolutionBatch;
use crate::Result;
use crate::error::Lift;

/// One row: a term, or none, for each variable. Index it by name or by place, or use `get` where
/// a variable may be unbound.
pub type Solution = sparesults::QuerySolution;

/// An iterator over the rows of a `SELECT` query, which works them out as it goes. It ends after
/// an error.
pub struct Solutions(Box<State>);

struct State {
    execution: Execution,
    variables: Arc<[Variable]>,
    batch: Batch,
    row: usize,
    /// One for each column, since neighbouring rows tend to hold neighbouring terms.
    readers: Vec<TermReader>,
}

impl Solutions {
    pub(super) fn new(execution: Execution) -> Self {
        let query = execution.query();
        let name = |var| Variable::new_unchecked(query.variables.name(var).unwrap_or_default());
        let variables: Arc<[Variable]> = query.root.vars().map(name).collect();
        let readers = variables.iter().map(|_| execution.reader()).collect();
        Self(Box::new(State { execution, variables, batch: Batch::default(), row: 0, readers }))
    }

    /// The variables that the query selects.
    pub fn variables(&self) -> &[Variable] {
        &self.0.variables
    }

    /// The next rows together, or `None` after the last. It may be mixed with [`Iterator::next`].
    pub fn next_batch(&mut self) -> Result<Option<SolutionBatch>> {
        if !self.advance()? {
            return Ok(None);
        }
        let mut rows = std::mem::take(&mut self.0.batch);
        rows.drop_first(self.0.row);
        Ok(Some(SolutionBatch { rows, reader: self.0.execution.reader() }))
    }

    /// Moves to the next row, or says that there is none.
    #[inline]
    pub(super) fn advance(&mut self) -> Result<bool> {
        let state = &mut *self.0;
        state.row += 1;
        if state.row >= state.batch.len {
            let more = state.execution.next_batch(&mut state.batch).lift();
            state.row = if matches!(more, Ok(true)) { 0 } else { state.batch.len };
            return more;
        }
        Ok(true)
    }

    /// Gives up the rows that are left.
    pub(super) fn end(&mut self) {
        self.0.execution.end();
        self.0.row = self.0.batch.len;
    }

    /// The execution, and the rows that it has given and that have not been read.
    pub(super) fn into_rest(self) -> (Execution, Batch) {
        let State { execution, batch, row, .. } = *self.0;
        let mut rest = Batch::default();
        rest.append(&batch, batch.len.min(row + 1)..batch.len);
        (execution, rest)
    }

    /// The terms of the row that [`advance`](Self::advance) moved to.
    #[inline]
    pub(super) fn terms(&mut self) -> impl Iterator<Item = Result<Option<TermRef<'_>>>> {
        let State { batch, row, readers, .. } = &mut *self.0;
        let batch = &*batch;
        readers
            .iter_mut()
            .zip(&batch.columns)
            .map(|(reader, ids)| reader.term(batch, ids[*row]).lift())
    }
}

impl Iterator for Solutions {
    type Item = Result<Solution>;

    fn next(&mut self) -> Option<Result<Solution>> {
        match self.advance() {
            Ok(true) => {}
            other => return other.err().map(Err),
        }
        let terms = self.terms().map(|term| Ok(term?.map(TermRef::into_owned)));
        let terms: Result<Vec<_>> = terms.collect();
        if terms.is_err() {
            self.end();
        }
        Some(terms.map(|terms| (Arc::clone(&self.0.variables), terms).into()))
    }
}

impl fmt::Debug for Solutions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solutions").field("variables", &self.variables()).finish_non_exhaustive()
    }
}
