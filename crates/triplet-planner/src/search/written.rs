//! `written` and `order:`, which choose nothing: the baseline, and any one plan of the plan space.

use super::{Requirement, Search, linear};
use crate::component::Component;
use crate::estimate::Estimator;
use crate::estimate::pairs::PairSizes;
use crate::topology::Topology;
use crate::trace::Trace;
use crate::{Plan, Result, UnknownPlanner};

/// An order of the first so many patterns. Any others follow as written.
#[derive(Default)]
pub(crate) struct Written(Vec<usize>);

impl Written {
    /// From a list such as `3,1,2`.
    pub(crate) fn parse(list: &str) -> std::result::Result<Self, UnknownPlanner> {
        let place = |number: &str| number.trim().parse::<usize>().ok()?.checked_sub(1);
        let order: Vec<usize> = list.split(',').map(|it| place(it).unwrap_or(usize::MAX)).collect();
        let mut sorted = order.clone();
        sorted.sort_unstable();
        if sorted.into_iter().eq(0..order.len()) {
            return Ok(Self(order));
        }
        let expected = "an order has each number from 1 to its length once, as in order:3,1,2";
        Err(UnknownPlanner::malformed(&format!("order:{list}"), expected))
    }
}

impl Search for Written {
    fn plan(
        &self,
        component: &Component<'_>,
        _: Requirement,
        trace: Option<&mut Trace>,
    ) -> Result<Plan> {
        let listed = self.0.iter().copied().filter(|&part| part < component.len());
        let order: Vec<usize> = listed.chain(self.0.len()..component.len()).collect();
        let topology = Topology::of(component);
        let mut estimate = PairSizes.open(component, &topology)?;
        linear::plan(component, &order, &mut *estimate, trace)
    }

    fn takes_unconnected(&self) -> bool {
        true
    }
}
