//! Estimators: how many rows will the join of these parts give?

pub(crate) mod measured;
pub(crate) mod pairs;
mod sample;

use crate::Result;
use crate::group::Group;
use crate::parts::Parts;
use crate::topology::Topology;

/// A way of estimating, which a planner string can name.
pub(crate) trait Estimator: Send + Sync {
    fn name(&self) -> &str;

    /// Readies it for a group of patterns.
    fn open<'a>(
        &'a self,
        group: &'a Group<'a>,
        topology: &'a Topology,
    ) -> Result<Box<dyn Estimate + 'a>>;
}

/// The sizes of the joins within one group.
pub(crate) trait Estimate {
    /// The rows of the join of some parts, whatever their order. It is finite and positive.
    fn rows(&mut self, parts: Parts) -> Result<f64>;
}
