//! The quads that match a pattern, or the triples that a query makes.

use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::sync::MutexExt;
use triplet::CancellationToken;
use triplet::model::Quad;

use crate::convert::Statement;
use crate::errors::Failure;
use crate::interrupt::cancellable;

/// The most statements that are read at a time. At first they are fewer.
const MOST_AHEAD: usize = 1024;

type Source = Box<dyn Iterator<Item = triplet::Result<Quad>> + Send>;

#[pyclass(frozen, module = "triplet._native")]
pub(crate) struct Statements {
    token: CancellationToken,
    state: Mutex<State>,
}

struct State {
    source: Option<Source>,
    ready: std::vec::IntoIter<Quad>,
    ahead: usize,
    failure: Failure,
}

impl State {
    fn read(&mut self) -> triplet::Result<()> {
        let Some(mut source) = self.source.take() else { return Ok(()) };
        let quads = source.by_ref().take(self.ahead).collect::<triplet::Result<Vec<_>>>()?;
        self.source = (quads.len() == self.ahead).then_some(source);
        (self.ready, self.ahead) = (quads.into_iter(), MOST_AHEAD.min(4 * self.ahead));
        Ok(())
    }
}

impl Statements {
    pub(crate) fn new(
        source: impl Iterator<Item = triplet::Result<Quad>> + Send + 'static,
        token: CancellationToken,
    ) -> triplet::Result<Self> {
        let (ready, failure) = Default::default();
        let mut state = State { source: Some(Box::new(source)), ready, ahead: 16, failure };
        state.read()?;
        Ok(Self { token, state: Mutex::new(state) })
    }
}

#[pymethods]
impl Statements {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<Statement>> {
        let state = &mut *self.state.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner);
        state.failure.check(py)?;
        if state.ready.len() == 0 && state.source.is_some() {
            cancellable(py, &self.token, || state.read())
                .inspect_err(|it| state.failure.set(py, it))?;
        }
        Ok(state.ready.next().map(Statement))
    }
}
