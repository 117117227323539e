//! The rows of a `SELECT` query, one by one or all together.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use arrow_array::RecordBatchIterator;
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use pyo3::prelude::*;
use pyo3::sync::MutexExt;
use pyo3::types::PyCapsule;
use triplet::model::{Term, TermRef, Variable};
use triplet::{CancellationToken, SolutionBatch};

use crate::arrow::{self, Table};
use crate::errors::Failure;
use crate::interrupt::cancellable;
use crate::row::Row;

#[pyclass(frozen, module = "triplet._native")]
pub(crate) struct Solutions {
    variables: Arc<[Variable]>,
    token: CancellationToken,
    state: Mutex<State>,
}

struct State {
    /// `None` after the last row, so that the query's memory and snapshot are freed.
    source: Option<triplet::Solutions>,
    /// Rows that have been worked out, of which the first `given` have been iterated over.
    batches: VecDeque<SolutionBatch>,
    given: usize,
    /// The terms of the rows that are left in the first batch, or none yet.
    decoded: std::vec::IntoIter<Vec<Option<Term>>>,
    /// The last conversion, and whether it was spelled. A reader may ask for the stream again.
    table: Option<(bool, Table)>,
    failure: Failure,
}

impl State {
    /// Works out one more batch, or says that there is none.
    fn fetch(&mut self) -> triplet::Result<bool> {
        match self.source.as_mut().map_or(Ok(None), triplet::Solutions::next_batch)? {
            Some(batch) => self.batches.push_back(batch),
            None => self.source = None,
        }
        Ok(self.source.is_some())
    }

    /// Decodes the next rows, if there are any.
    fn decode(&mut self, width: usize) -> triplet::Result<()> {
        if self.batches.front().is_some_and(|batch| batch.len() == self.given) {
            self.batches.pop_front();
            self.given = 0;
        }
        if self.batches.is_empty() && !self.fetch()? {
            return Ok(());
        }
        let batch = &self.batches[0];
        let mut rows: Vec<_> = (0..batch.len()).map(|_| Vec::with_capacity(width)).collect();
        for place in 0..width {
            let mut column = batch.column(place);
            for (index, row) in rows.iter_mut().enumerate() {
                row.push(column.get(index)?.map(TermRef::into_owned));
            }
        }
        self.decoded = rows.into_iter();
        Ok(())
    }
}

impl Solutions {
    /// Works out the first rows, so that most failures are raised by the call that made the query.
    pub(crate) fn new(
        source: triplet::Solutions,
        token: CancellationToken,
    ) -> triplet::Result<Self> {
        let variables: Arc<[Variable]> = source.variables().into();
        let (batches, decoded, table, failure) = Default::default();
        let mut state = State { source: Some(source), batches, given: 0, decoded, table, failure };
        state.decode(variables.len())?;
        Ok(Self { variables, token, state: Mutex::new(state) })
    }

    fn lock(&self, py: Python<'_>) -> PyResult<MutexGuard<'_, State>> {
        let state = self.state.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner);
        state.failure.check(py).map(|()| state)
    }

    fn work<T: Send>(
        &self,
        py: Python<'_>,
        state: &mut State,
        work: impl FnOnce(&mut State) -> triplet::Result<T> + Send,
    ) -> PyResult<T> {
        cancellable(py, &self.token, || work(state)).inspect_err(|error| {
            state.failure.set(py, error);
            (state.source, state.batches) = Default::default();
        })
    }
}

#[pymethods]
impl Solutions {
    #[getter]
    fn variables(&self) -> Vec<&str> {
        self.variables.iter().map(Variable::as_str).collect()
    }

    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<Row>> {
        let mut state = self.lock(py)?;
        if state.decoded.len() == 0 {
            self.work(py, &mut state, |state| state.decode(self.variables.len()))?;
        }
        let terms = state.decoded.next();
        state.given += usize::from(terms.is_some());
        state.table = None;
        Ok(terms.map(|terms| Row((Arc::clone(&self.variables), terms).into())))
    }

    /// A capsule with an Arrow stream of the rows that have not been iterated over.
    fn stream<'py>(&self, py: Python<'py>, spelled: bool) -> PyResult<Bound<'py, PyCapsule>> {
        let mut state = self.lock(py)?;
        let table = match state.table.take().filter(|(was_spelled, _)| *was_spelled == spelled) {
            Some((_, table)) => table,
            None => self.work(py, &mut state, |state| {
                while state.fetch()? {}
                let batches = state.batches.make_contiguous();
                arrow::table(&self.variables, batches, state.given, spelled, &self.token)
            })?,
        };
        let batches = table.batches.clone().into_iter().map(Ok);
        let reader = RecordBatchIterator::new(batches, Arc::clone(&table.schema));
        state.table = Some((spelled, table));
        let stream = FFI_ArrowArrayStream::new(Box::new(reader));
        PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
    }
}
