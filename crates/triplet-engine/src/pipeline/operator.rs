//! What operators have in common.

use triplet_dictionary::Id;
use triplet_planner::deeper;

use super::Morsel;
use crate::{Batch, Result};

/// Batches with the columns of one plan.
pub(crate) trait Stream: Send {
    /// Overwrites `out` with at least one row, or says that there are no more. It must not be
    /// called again after that.
    fn next(&mut self, out: &mut Batch) -> Result<bool>;

    /// Allows it to leave out the rows whose first sort variable is less than `key`.
    fn seek(&mut self, _key: Id) -> Result<()> {
        Ok(())
    }
}

/// A stream that begins anew for each morsel.
pub(crate) trait Operator: Stream {
    /// Goes on to a later morsel.
    fn start(&mut self, morsel: Morsel) -> Result<()>;
}

/// An operator and all those before it in its pipeline.
pub(crate) type Chain = Box<dyn Operator>;

pub(super) struct Transform<F> {
    pub(super) input: Chain,
    pub(super) apply: F,
}

impl<F: FnMut(&mut Batch) -> Result<()> + Send> Stream for Transform<F> {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        while self.input.next(out)? {
            (self.apply)(out)?;
            if out.len > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        self.input.seek(key)
    }
}

impl<F: FnMut(&mut Batch) -> Result<()> + Send> Operator for Transform<F> {
    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.input.start(morsel)
    }
}

/// Makes sure of enough stack for the next operators of a long chain.
pub(super) struct StackGuard(pub(super) Chain);

impl Stream for StackGuard {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        deeper(|| self.0.next(out))
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        deeper(|| self.0.seek(key))
    }
}

impl Operator for StackGuard {
    fn start(&mut self, morsel: Morsel) -> Result<()> {
        deeper(|| self.0.start(morsel))
    }
}
