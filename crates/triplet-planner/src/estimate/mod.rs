//! Estimators: how many rows will the join of these parts give?

mod broker;
mod characteristic;
mod counting;
pub(crate) mod measured;
pub(crate) mod pairs;
mod pairwise;
mod probabilistic;
mod sample;
mod sampling;
mod stars;
mod urn;

pub(crate) use broker::{Broker, named};
pub(crate) use pairwise::shared_terms;
pub(crate) use stars::shaped;

use crate::Result;
use crate::component::Component;
use crate::parts::Parts;
use crate::topology::Topology;

/// A way of estimating, which a planner string can name.
pub(crate) trait Estimator: Send + Sync {
    fn name(&self) -> &str;

    /// Whether it has anything to go by for this group. A broker passes over one that has not.
    fn serves(&self, _: &Component<'_>) -> bool {
        true
    }

    /// Readies it for a group of patterns.
    fn open<'a>(
        &'a self,
        component: &'a Component<'a>,
        topology: &'a Topology,
    ) -> Result<Box<dyn Estimate + 'a>>;
}

/// The sizes of the joins within one group.
pub(crate) trait Estimate {
    /// The rows of the join of some parts, whatever their order. It is finite and positive.
    fn rows(&mut self, parts: Parts) -> Result<f64>;

    /// A quick guess at the rows of `parts`, which has `rows`, joined with one more.
    fn guess(&mut self, parts: Parts, _rows: f64, part: usize) -> Result<f64> {
        self.rows(parts.with(part))
    }

    /// Tells it that a search is about to rely on the join of `parts`, which `cost` so much, with
    /// one more.
    fn examine(&mut self, _parts: Parts, _part: usize, _cost: f64) -> Result<()> {
        Ok(())
    }

    /// The selectivity of a pattern, alone or joined `with` another, if the estimator defines one.
    /// If not, it is their rows as a share of all triples or of all pairs of triples.
    fn weight(&mut self, _part: usize, _with: Option<usize>) -> Result<Option<f64>> {
        Ok(None)
    }
}
