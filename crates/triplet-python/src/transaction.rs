//! All writing but a bulk load.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::sync::MutexExt;
use pyo3::types::PyDict;

use crate::convert::{Graph, Node, Statement};
use crate::errors::{invalid, raised};
use crate::interrupt::cancellable;
use crate::snapshot::Snapshot;
use crate::sparql::Options;

/// How many quads are changed between two looks for Ctrl-C.
const BETWEEN_SIGNALS: usize = 4096;

/// Holds `None` once it has been committed or rolled back.
#[pyclass(frozen, module = "triplet._native")]
pub(crate) struct Transaction(Mutex<Option<triplet::Transaction>>);

fn ended() -> PyErr {
    invalid("the transaction has ended")
}

impl Transaction {
    pub(crate) fn new(transaction: triplet::Transaction) -> Self {
        Self(Mutex::new(Some(transaction)))
    }

    fn lock(&self, py: Python<'_>) -> MutexGuard<'_, Option<triplet::Transaction>> {
        self.0.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner)
    }

    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut triplet::Transaction) -> triplet::Result<T> + Send,
    ) -> PyResult<T> {
        let mut open = self.lock(py);
        let transaction = open.as_mut().ok_or_else(ended)?;
        py.detach(|| work(transaction)).map_err(raised)
    }
}

#[pymethods]
impl Transaction {
    #[getter]
    fn is_open(&self, py: Python<'_>) -> bool {
        self.lock(py).is_some()
    }

    fn snapshot(&self, py: Python<'_>) -> PyResult<Snapshot> {
        self.with(py, |it| Ok(Snapshot(it.snapshot())))
    }

    /// Inserts or removes quads, and tells how many of them that changed. All are checked first.
    fn change(&self, py: Python<'_>, quads: &Bound<'_, PyAny>, inserts: bool) -> PyResult<u64> {
        let checked = |quad: PyResult<Bound<'_, PyAny>>| py.check_signals().and(quad)?.extract();
        let quads: Vec<Statement> = quads.try_iter()?.map(checked).collect::<PyResult<_>>()?;
        let mut changed = 0;
        for some in quads.chunks(BETWEEN_SIGNALS) {
            py.check_signals()?;
            changed += self.with(py, |it| {
                let change =
                    |Statement(quad): &_| if inserts { it.insert(quad) } else { it.remove(quad) };
                some.iter().map(change).map(|it| it.map(u64::from)).sum::<triplet::Result<u64>>()
            })?;
        }
        Ok(changed)
    }

    fn create_graph(&self, py: Python<'_>, name: Node) -> PyResult<bool> {
        self.with(py, |it| it.create_graph(&name.0))
    }

    fn clear_graph(&self, py: Python<'_>, name: Graph) -> PyResult<u64> {
        self.with(py, |it| it.clear_graph(&name.0))
    }

    fn drop_graph(&self, py: Python<'_>, name: Node) -> PyResult<bool> {
        self.with(py, |it| it.drop_graph(&name.0))
    }

    /// Gives how many quads were inserted, and how many deleted.
    fn update(
        &self,
        py: Python<'_>,
        text: &str,
        options: &Bound<'_, PyDict>,
    ) -> PyResult<[u64; 2]> {
        let options = Options::new(options, true)?;
        let token = options.token.clone();
        let update = options.update(py, text)?;
        let mut open = self.lock(py);
        let transaction = open.as_mut().ok_or_else(ended)?;
        let report = cancellable(py, &token, || transaction.execute_update(&update))?;
        Ok([report.inserted, report.deleted])
    }

    fn commit(&self, py: Python<'_>) -> PyResult<()> {
        let transaction = self.lock(py).take().ok_or_else(ended)?;
        py.detach(|| transaction.commit()).map_err(raised)
    }

    fn rollback(&self, py: Python<'_>) {
        let transaction = self.lock(py).take();
        py.detach(|| drop(transaction));
    }
}
