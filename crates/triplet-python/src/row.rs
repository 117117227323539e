//! One row of a `SELECT` query.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyKeyError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator, PyString, PyTuple};
use triplet::Solution;
use triplet::model::Variable;

use crate::convert::{AnyTerm, expected};

/// A term for each variable, by name or by place. One that is unbound gives `None`.
#[pyclass(frozen, module = "triplet")]
pub(crate) struct Row(pub(crate) Solution);

#[pyfunction]
pub(crate) fn unpickle_row(names: Vec<String>, mut terms: Vec<Option<AnyTerm>>) -> Row {
    terms.resize_with(names.len(), || None);
    let variables = Vec::from_iter(names.into_iter().map(Variable::new_unchecked));
    Row((variables, Vec::from_iter(terms.into_iter().map(|term| Some(term?.0)))).into())
}

impl Row {
    fn terms(&self) -> impl ExactSizeIterator<Item = Option<AnyTerm>> {
        self.0.values().iter().map(|term| term.clone().map(AnyTerm))
    }
}

#[pymethods]
impl Row {
    fn __getitem__(&self, key: &Bound<'_, PyAny>) -> PyResult<Option<AnyTerm>> {
        let names = self.0.variables();
        let place = if let Ok(name) = key.cast::<PyString>() {
            let name = name.to_str()?;
            let bare = name.strip_prefix(['?', '$']).unwrap_or(name);
            let place = names.iter().position(|other| other.as_str() == bare);
            place.ok_or_else(|| PyKeyError::new_err(name.to_owned()))?
        } else {
            let place: isize = key.extract().map_err(|_| expected("a name or a number", key))?;
            (if place < 0 { names.len() } else { 0 })
                .checked_add_signed(place)
                .filter(|&place| place < names.len())
                .ok_or_else(|| PyIndexError::new_err("the row has no such column"))?
        };
        Ok(self.0.values()[place].clone().map(AnyTerm))
    }

    fn __len__(&self) -> usize {
        self.0.values().len()
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyTuple::new(py, self.terms())?.try_iter()
    }

    /// The names of the variables, so that `dict(row)` gives the terms by name.
    fn keys(&self) -> Vec<&str> {
        self.0.variables().iter().map(Variable::as_str).collect()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let unpickle = py.import("triplet._native")?.getattr("unpickle_row")?;
        (unpickle, (self.keys(), Vec::from_iter(self.terms()))).into_bound_py_any(py)
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.0.variables() == other.0.variables() && self.0.values() == other.0.values()
    }

    fn __hash__(&self) -> u64 {
        use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
        BuildHasherDefault::<DefaultHasher>::new().hash_one(self.0.values())
    }

    fn __repr__(this: &Bound<'_, Self>) -> PyResult<String> {
        Ok(format!("Row({})", this.py().get_type::<PyDict>().call1((this,))?.repr()?))
    }
}
