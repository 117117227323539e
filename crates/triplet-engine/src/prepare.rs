//! From a plan to its operators.

use std::sync::Arc;
use std::time::Instant;

use triplet_planner::plan::Step;
use triplet_planner::{Plan, Var};

use crate::context::Context;
use crate::key_filter::KeyFilter;
use crate::operator::{count, distinct, project, rows, scan, slice};
use crate::source::Source;
use crate::{Result, join};

/// What the reader of a plan's rows wants of them.
#[derive(Clone)]
pub(crate) struct Demand {
    /// The reader discards rows whose variable is outside the filter, so they need not be given.
    pub(crate) filters: Vec<(Var, Arc<KeyFilter>)>,
    /// Whether the reader means to take every row, so that working ahead is not wasted.
    pub(crate) is_total: bool,
}

impl Demand {
    pub(crate) fn all() -> Self {
        Self { filters: Vec::new(), is_total: true }
    }

    /// The part of it that an input can meet: the filters on variables that it always binds.
    pub(crate) fn of(&self, input: &Plan) -> Self {
        let filters = self.filters.iter().filter(|(var, _)| input.binds(*var));
        Self { filters: filters.cloned().collect(), ..*self }
    }
}

/// Does the work that must precede a plan's first row, such as building hash tables.
pub(crate) fn prepare(plan: &Plan, demand: &Demand, context: &Arc<Context>) -> Result<Source> {
    context.check()?;
    let watched = context.profile.as_ref().map(|profile| (profile, Instant::now()));
    let source = match &plan.step {
        Step::Scan(pattern, bucket) => scan::prepare(plan, pattern, *bucket, demand, context),
        Step::Table(table) => Ok(rows::of_table(plan, table, context)),
        Step::Join(join) => join::prepare(plan, join, demand, context),
        Step::Project => project::prepare(plan, demand, context),
        Step::Distinct => distinct::prepare(plan, demand, context),
        &Step::Slice { offset, limit } => slice::prepare(plan, offset, limit, demand, context),
        Step::Count => count::prepare(plan, context),
    }?;
    match watched {
        Some((profile, began)) => profile.watch(plan.number, source, began),
        None => Ok(source),
    }
}
