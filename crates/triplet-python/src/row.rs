//! One row of a `SELECT` query.

use pyo3::exceptions::{PyIndexError, PyKeyError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator, PyTuple};
use triplet::Solution;

use crate::convert::AnyTerm;

/// A term for each variable, by name or by place. One that is unbound gives `None`.
#[pyclass(frozen, module = "triplet")]
pub(crate) struct Row(pub(crate) Solution);

#[derive(FromPyObject)]
enum Key {
    Name(String),
    Place(isize),
}

impl Row {
    fn terms(&self) -> impl ExactSizeIterator<Item = Option<AnyTerm>> {
        self.0.values().iter().map(|term| term.clone().map(AnyTerm))
    }
}

#[pymethods]
impl Row {
    fn __getitem__(&self, key: Key) -> PyResult<Option<AnyTerm>> {
        let names = self.0.variables();
        let place = match key {
            Key::Name(name) => {
                let bare = name.strip_prefix(['?', '$']).unwrap_or(&name);
                let place = names.iter().position(|other| other.as_str() == bare);
                place.ok_or_else(|| PyKeyError::new_err(name))?
            }
            Key::Place(place) => (if place < 0 { names.len() } else { 0 })
                .checked_add_signed(place)
                .filter(|&place| place < names.len())
                .ok_or_else(|| PyIndexError::new_err("the row has no such column"))?,
        };
        Ok(self.0.values()[place].clone().map(AnyTerm))
    }

    fn __len__(&self) -> usize {
        self.0.values().len()
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyTuple::new(py, self.terms())?.try_iter()
    }

    /// The terms by the names of their variables.
    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let terms = PyDict::new(py);
        for (name, term) in self.0.variables().iter().zip(self.terms()) {
            terms.set_item(name.as_str(), term)?;
        }
        Ok(terms)
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.0.variables() == other.0.variables() && self.0.values() == other.0.values()
    }

    fn __hash__(&self) -> u64 {
        use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
        BuildHasherDefault::<DefaultHasher>::new().hash_one(self.0.values())
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        Ok(format!("Row({})", self.to_dict(py)?.repr()?))
    }
}
