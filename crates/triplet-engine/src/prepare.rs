//! From a plan to its operators.

use std::sync::Arc;
use std::time::Instant;

use triplet_planner::plan::Step;
use triplet_planner::{Plan, Var};

use crate::Result;
use crate::context::Context;
use crate::join::{self, Outer};
use crate::key_filter::KeyFilter;
use crate::operator::{
    distinct, extend, filter, group, project, rows, scan, service, slice, sort, unfold, union,
    value_keys,
};
use crate::source::Source;

/// What the reader of a plan's rows wants of them, and what it gives the plan.
#[derive(Clone)]
pub(crate) struct Demand {
    /// The reader discards rows whose variable is outside the filter, so they need not be given.
    pub(crate) filters: Vec<(Var, Arc<KeyFilter>)>,
    /// Whether the reader means to take every row, so that working ahead is not wasted.
    pub(crate) is_total: bool,
    /// The rows of the innermost bind join that the plan is the right input of.
    pub(crate) outer: Option<Arc<Outer>>,
}

impl Demand {
    pub(crate) fn root() -> Self {
        Self { filters: Vec::new(), is_total: true, outer: None }
    }

    /// For every row of an input.
    pub(crate) fn everything(&self) -> Self {
        Self { outer: self.outer.clone(), ..Self::root() }
    }

    /// The part of it that an input can meet: the filters on variables that it always binds.
    pub(crate) fn of(&self, input: &Plan) -> Self {
        self.on(|var| input.binds(var))
    }

    /// With just the filters on some variables.
    pub(crate) fn on(&self, keeps: impl Fn(Var) -> bool) -> Self {
        let filters = self.filters.iter().filter(|(var, _)| keeps(*var)).cloned().collect();
        Self { filters, is_total: self.is_total, outer: self.outer.clone() }
    }

    pub(crate) fn total(self) -> Self {
        Self { is_total: true, ..self }
    }
}

/// Does the work that must precede a plan's first row, such as building hash tables.
pub(crate) fn prepare(plan: &Plan, demand: &Demand, context: &Arc<Context>) -> Result<Source> {
    context.check()?;
    let watched = context.profile.as_ref().map(|profile| (profile, Instant::now()));
    let source = triplet_planner::deeper(|| match &plan.step {
        Step::Scan(pattern, bucket) => scan::prepare(plan, pattern, *bucket, demand, context),
        Step::Table(table) => Ok(rows::of_table(plan, table, context)),
        Step::Outer(tag) => Ok(Outer::rows(plan, *tag, demand, context)),
        // Its join runs it. Without a row to start from, it has none.
        Step::Walk(_) => Ok(rows::none(plan, context)),
        Step::Join(join) => join::prepare(plan, join, demand, context),
        Step::Union => union::prepare(plan, demand, context),
        Step::Filter(condition) => filter::prepare(plan, condition, demand, context),
        Step::Extend(extension) => extend::prepare(plan, extension, demand, context),
        Step::ValueKeys(keys) => value_keys::prepare(plan, *keys, demand, context),
        Step::Project => project::prepare(plan, demand, context),
        Step::Distinct => distinct::prepare(plan, demand, context),
        Step::Slice(slice) => slice::prepare(plan, slice, demand, context),
        Step::Sort(keys, first) => sort::prepare(plan, keys, *first, demand, context),
        Step::Group(grouping) => group::prepare(plan, grouping, demand, context),
        Step::Service(remote) => service::prepare(plan, remote, demand, context),
        Step::Unfold(vars, rows) => unfold::prepare(plan, vars, rows, demand, context),
    })?;
    match watched {
        Some((profile, began)) => profile.watch(plan.number, source, began),
        None => Ok(source),
    }
}

/// Prepares the only input of `plan`, passing on what it can meet of the demand.
pub(crate) fn prepare_input(
    plan: &Plan,
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<Source> {
    prepare(&plan.inputs[0], &demand.of(&plan.inputs[0]), context)
}
