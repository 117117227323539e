//! Estimators: how many rows will the join of these parts give?

pub(crate) mod pairs;

use crate::Result;
use crate::parts::Parts;

/// The sizes of the joins within one group.
pub(crate) trait Estimate {
    /// The rows of the join of some parts, whatever their order.
    fn rows(&mut self, parts: Parts) -> Result<f64>;
}
