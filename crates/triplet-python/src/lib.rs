//! What does a Python program see?
//!
//! This is the module `triplet._native`, which the package in `python/` wraps. It owns terms,
//! errors, signals and Arrow, and knows a store only through the public API of `triplet`. Whatever
//! may take long runs detached from the interpreter, through [`interrupt`].

#![cfg(feature = "module")]

mod arrow;
mod convert;
mod errors;
mod files;
mod interrupt;
mod load;
mod quads;
mod row;
#[cfg(unix)]
mod sigint;
mod snapshot;
mod solutions;
mod sparql;
mod store;
mod terms;
mod transaction;
mod value;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::quads::Statements;
    #[pymodule_export]
    use crate::row::{Row, unpickle_row};
    #[pymodule_export]
    use crate::snapshot::Snapshot;
    #[pymodule_export]
    use crate::solutions::Solutions;
    #[pymodule_export]
    use crate::store::Store;
    #[pymodule_export]
    use crate::terms::{BlankNode, DefaultGraph, Literal, NamedNode, unpickle};
    #[pymodule_export]
    use crate::transaction::Transaction;

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
