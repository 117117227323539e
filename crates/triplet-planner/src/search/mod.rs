//! Join-order searches: each turns a basic graph pattern into a plan.

mod rule_based;

use crate::explain::Trace;
use crate::group::Group;
use crate::{Plan, Result};

pub(crate) trait Search: Send + Sync {
    /// Plans a group of at least one pattern, recording its choices if there is a `trace`.
    fn plan(&self, group: &Group<'_>, trace: Option<&mut Trace>) -> Result<Plan>;
}

/// The cross product of plans that share no variable, with the largest streaming past the rest.
pub(crate) fn product(mut parts: Vec<Plan>) -> Plan {
    parts.sort_by(|a, b| b.rows.total_cmp(&a.rows));
    parts.into_iter().reduce(Plan::join).unwrap_or_else(Plan::unit)
}
