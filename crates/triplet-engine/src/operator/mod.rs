//! The operators other than joins, one to a file.

pub(crate) mod distinct;
pub(crate) mod extend;
pub(crate) mod filter;
pub(crate) mod group;
pub(crate) mod project;
pub(crate) mod rows;
pub(crate) mod scan;
pub(crate) mod service;
pub(crate) mod slice;
pub(crate) mod sort;
mod sort_head;
pub(crate) mod unfold;
pub(crate) mod union;
pub(crate) mod value_keys;

use triplet_dictionary::Id;

use crate::{Batch, Result};

/// A stream of batches with the columns of one plan.
pub(crate) trait Operator: Send {
    /// Overwrites `out` with at least one row, or says that there are no more. It must not be
    /// called again after that.
    fn next(&mut self, out: &mut Batch) -> Result<bool>;

    /// Allows it to leave out the rows whose first sort variable is less than `key`.
    fn seek(&mut self, _key: Id) -> Result<()> {
        Ok(())
    }
}

pub(crate) type Boxed = Box<dyn Operator>;
