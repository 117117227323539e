//! Join-order searches: each turns a connected join into a plan.

pub(crate) mod annealing;
pub(crate) mod auto;
pub(crate) mod costed;
pub(crate) mod dynamic;
mod linear;
pub(crate) mod min_selectivity;
mod rule_based;
pub(crate) mod spanning_tree;
pub(crate) mod weighted;
pub(crate) mod written;

use crate::component::Component;
use crate::trace::Trace;
use crate::{Plan, Result, Var};

pub(crate) trait Search: Send + Sync {
    /// Plans a connected group, recording its choices if there is a `trace`.
    fn plan(
        &self,
        component: &Component<'_>,
        required: Requirement,
        trace: Option<&mut Trace>,
    ) -> Result<Plan>;

    /// Whether it takes groups with parts other than patterns. If not, it orders the patterns, and
    /// what is joined with them is placed by cost.
    fn takes_any_part(&self) -> bool {
        false
    }

    /// Whether patterns that share no variable come to it in one group, so that it is the one to
    /// place their cross product.
    fn takes_unconnected(&self) -> bool {
        false
    }
}

/// What the operator above would like of a plan.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Requirement {
    /// Rows that ascend by this variable would spare it a table or a sort.
    pub(crate) order: Option<Var>,
    /// It reads only so many rows, provided that they are in that order.
    pub(crate) limit: Option<f64>,
}

impl Requirement {
    /// The share of a plan's rows that is read.
    pub(crate) fn share_of(self, plan: &Plan) -> f64 {
        self.share(plan.rows, plan.order.first().copied())
    }

    /// The share of so many rows that is read, if they are in this order.
    pub(crate) fn share(self, rows: f64, order: Option<Var>) -> f64 {
        let applies = self.order.is_none() || self.order == order;
        self.limit
            .filter(|_| applies)
            .map_or(1.0, |limit| (limit.max(1.0) / rows.max(1.0)).min(1.0))
    }
}
