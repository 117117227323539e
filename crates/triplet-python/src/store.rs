//! Opening, loading and looking after a store.

use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::exceptions::PyRuntimeWarning;
use pyo3::prelude::*;

use crate::convert::Graph;
use crate::errors::raised;
use crate::interrupt::abandonable;
use crate::load;
use crate::snapshot::Snapshot;
use crate::transaction::Transaction;

#[pyclass(frozen, module = "triplet._native")]
pub(crate) struct Store(ManuallyDrop<triplet::Store>, Arc<Failures>);

/// Why compactions have failed. Their thread must not wait for the interpreter, whose holder may
/// be waiting for it, so the warnings come from a later call.
#[derive(Default)]
struct Failures(Mutex<Vec<String>>);

impl Failures {
    fn add(&self, error: &triplet::Error) {
        let message =
            format!("the store could not be compacted, though its commits stand: {error}");
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(message);
    }

    fn warn(&self, py: Python<'_>) -> PyResult<()> {
        let messages = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        for message in messages {
            let category = py.get_type::<PyRuntimeWarning>();
            py.import("warnings")?.call_method1("warn", (message, category, 2))?;
        }
        Ok(())
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        // SAFETY: the store is not used again.
        let store = unsafe { ManuallyDrop::take(&mut self.0) };
        // This waits for a compaction, which other Python threads should not have to.
        Python::try_attach(|py| {
            py.detach(|| drop(store));
            // An exception may be on its way up, and no call can be made while it is set.
            let raised = PyErr::take(py);
            self.1.warn(py).unwrap_or_else(|error| error.write_unraisable(py, None));
            raised.into_iter().for_each(|error| error.restore(py));
        });
    }
}

#[pymethods]
impl Store {
    #[new]
    fn new(py: Python<'_>, path: Option<PathBuf>, create: bool) -> PyResult<Self> {
        let store = py.detach(|| match path {
            None => triplet::Store::temporary(),
            Some(path) if create => triplet::Store::open(path),
            Some(path) => triplet::Store::open_existing(path),
        });
        let store = store.map_err(raised)?;
        let failures = Arc::new(Failures::default());
        let listener = Arc::clone(&failures);
        store.on_compaction_error(move |error| listener.add(error));
        Ok(Self(ManuallyDrop::new(store), failures))
    }

    #[getter]
    fn path(&self) -> PathBuf {
        self.0.path().to_owned()
    }

    fn snapshot(&self, py: Python<'_>) -> PyResult<Snapshot> {
        self.1.warn(py)?;
        py.detach(|| self.0.snapshot()).map(Snapshot).map_err(raised)
    }

    fn transaction(&self, py: Python<'_>) -> PyResult<Transaction> {
        self.1.warn(py)?;
        let store = triplet::Store::clone(&self.0);
        abandonable(py, move || store.transaction()).map(Transaction::new)
    }

    fn load(
        &self,
        py: Python<'_>,
        sources: Vec<load::Source>,
        graph: Graph,
        options: load::Options,
    ) -> PyResult<[u64; 4]> {
        self.1.warn(py)?;
        load::run(py, self.0.bulk_loader(), sources, graph, options)
    }

    fn compact(&self, py: Python<'_>) -> PyResult<()> {
        let store = triplet::Store::clone(&self.0);
        abandonable(py, move || store.compact())
    }

    fn verify(&self, py: Python<'_>) -> PyResult<()> {
        let store = triplet::Store::clone(&self.0);
        abandonable(py, move || store.verify())
    }

    fn backup(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let store = triplet::Store::clone(&self.0);
        abandonable(py, move || store.backup(path))
    }
}
