//! `dp`: dynamic programming over connected subgraphs, as the LDBC report on choke points describes
//! it for RDF-3X. Plans are bushy, made of merge and hash joins, and kept for each useful order.

use std::sync::Arc;

use super::costed::{Methods, Space, exhaustive, greedy};
use super::{Requirement, Search};
use crate::component::Component;
use crate::estimate::Estimator;
use crate::topology::Topology;
use crate::trace::Trace;
use crate::{Plan, Result};

/// The search space is exponential. Past this many priced joins, a greedy plan has to do.
const MOST_STEPS: usize = 200_000;

pub(crate) struct Dynamic(pub(crate) Arc<dyn Estimator>);

impl Search for Dynamic {
    fn plan(
        &self,
        component: &Component<'_>,
        required: Requirement,
        trace: Option<&mut Trace>,
    ) -> Result<Plan> {
        let topology = Topology::of(component);
        let mut estimate = self.0.open(component, &topology)?;
        let mut space =
            Space::new(component, &topology, &mut *estimate, required, Methods::MergeAndHash)?;
        let first = greedy::search(&mut space)?;
        let best = exhaustive::search(&mut space, first, MOST_STEPS)?;
        if let Some(trace) = trace {
            trace.steps = space.steps;
            trace.notes.push(format!("estimator {}", self.0.name()));
            trace.notes.push(String::from(if best.is_some() {
                "exhaustive"
            } else {
                "greedy, past the budget of steps"
            }));
        }
        space.build(best.unwrap_or(first))
    }
}
