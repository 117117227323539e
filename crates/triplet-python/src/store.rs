//! Opening, loading and looking after a store.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use pyo3::prelude::*;

use crate::convert::Graph;
use crate::errors::raised;
use crate::interrupt::abandonable;
use crate::load;
use crate::snapshot::Snapshot;
use crate::transaction::Transaction;

#[pyclass(frozen, module = "triplet._native")]
pub(crate) struct Store(ManuallyDrop<triplet::Store>);

impl Drop for Store {
    fn drop(&mut self) {
        // SAFETY: the store is not used again.
        let store = unsafe { ManuallyDrop::take(&mut self.0) };
        // This waits for a compaction, which other Python threads should not have to.
        Python::try_attach(|py| py.detach(|| drop(store)));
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
        Ok(Self(ManuallyDrop::new(store.map_err(raised)?)))
    }

    #[getter]
    fn path(&self) -> PathBuf {
        self.0.path().to_owned()
    }

    fn snapshot(&self, py: Python<'_>) -> PyResult<Snapshot> {
        py.detach(|| self.0.snapshot()).map(Snapshot).map_err(raised)
    }

    fn transaction(&self, py: Python<'_>) -> PyResult<Transaction> {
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
