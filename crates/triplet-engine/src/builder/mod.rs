//! From a physical plan to pipelines: one operator for each node.
//!
//! Building a node does the work that must precede its first row, such as filling a hash table.

mod group;
mod join;
mod sideways;
mod sort;

use std::sync::{Arc, Mutex};
use std::time::Instant;

use hashbrown::{HashMap, HashSet};
use triplet_planner::expression::Expr;
use triplet_planner::physical::{Partitioning, Step, Trial};
use triplet_planner::{Plan, Slice, Var, deeper};

use self::sideways::{Once, Sideways};
use crate::context::Context;
use crate::expression::Evaluator;
use crate::operator::project::project;
use crate::operator::{
    extend, filter, hash_distinct, instrument, materialize, order_class, scan, service, slice,
    sorted_distinct, trial, unfold, union, value_keys, values,
};
use crate::pipeline::Pipeline;
use crate::scheduler::lock;
use crate::{EngineError, Result};

pub(crate) fn build(plan: &Plan, context: &Arc<Context>) -> Result<Pipeline> {
    Builder { context: Arc::clone(context), history: Arc::default(), materialized: Arc::default() }
        .build(plan, &Sideways::default())
}

#[derive(Clone)]
struct Builder {
    context: Arc<Context>,
    history: Arc<Mutex<History>>,
    materialized: Arc<Once<Pipeline>>,
}

/// What is kept for the nodes that are built more than once, by their numbers.
#[derive(Default)]
struct History {
    /// Those that have not fitted in memory.
    overflowed: HashSet<u32>,
    /// The expressions on the right of a bind join, each with its place among those of its node.
    evaluators: HashMap<(u32, usize), Evaluator>,
}

impl Builder {
    fn build(&self, plan: &Plan, sideways: &Sideways) -> Result<Pipeline> {
        self.context.check()?;
        let profile = self.context.profile.as_ref().map(|profile| (profile, Instant::now()));
        let mut pipeline = deeper(|| self.operator(plan, sideways))?;
        if let Some((profile, began)) = profile {
            profile.record(plan.number, 0, began);
            pipeline = instrument::instrument(pipeline, plan.number, profile);
        }
        let pipeline = pipeline.drained(plan.is_drained);
        if plan.partitioning == Partitioning::Single { pipeline.undivided() } else { Ok(pipeline) }
    }

    /// The first input of `plan`, which is given the filters that it can apply.
    fn input(&self, plan: &Plan, sideways: &Sideways) -> Result<Pipeline> {
        self.build(&plan.inputs[0], &sideways.of(&plan.inputs[0]))
    }

    fn operator(&self, plan: &Plan, sideways: &Sideways) -> Result<Pipeline> {
        let context = &self.context;
        let input = || self.input(plan, sideways);
        let vars = || plan.inputs[0].vars();
        let (pipeline, added) = match &plan.step {
            Step::Scan(pattern, bucket) => {
                return scan::scan(plan, pattern, *bucket, &sideways.filters, context);
            }
            Step::Table(table) => return Ok(values::of_table(plan, table, context)),
            Step::Outer(tag) => {
                return Ok(values::of_batches(sideways.outer_rows(plan, *tag), context));
            }
            // Its join runs it. Without a row to start from, it has none.
            Step::Walk(_) => return Ok(values::none(context)),
            Step::Join(join) => return self.join(plan, join, sideways),
            Step::MultiwayJoin(order) => return self.multiway_join(plan, order, sideways),
            Step::Fallback(trial) => return self.fallback(plan, *trial, sideways),
            Step::Union => return self.union(plan, sideways),
            Step::CountScan(pattern, bucket, grouping) => {
                return self.count_scan(plan, pattern.scan(*bucket), grouping);
            }
            Step::HashAggregate(grouping) => return self.hash_aggregate(plan, grouping, sideways),
            Step::SortedAggregate(grouping) => {
                return self.sorted_aggregate(plan, grouping, sideways);
            }
            Step::Service(remote) => return service::service(input()?, plan, remote, context),
            Step::Unfold(vars, rows) => {
                let unfolded = unfold::unfold(
                    self.input(plan, &sideways.unfiltered())?,
                    &plan.inputs[0],
                    rows,
                    context,
                );
                return Ok(project(unfolded, vars.iter().copied(), plan.vars()));
            }
            Step::Filter(condition) => {
                let input = input()?;
                (filter::filter(input, self.evaluator(plan, 0, condition, vars(), sideways)?), None)
            }
            Step::Extend(it) => {
                let input = input()?;
                let place = plan.inputs[0].place(it.var);
                let value = self.evaluator(plan, 0, &it.value, vars(), sideways)?;
                (
                    extend::extend(input, value, it.identity, place, context),
                    place.is_none().then_some(it.var),
                )
            }
            Step::ValueKeys(keys) => {
                let place = plan.inputs[0].place(keys.of).unwrap_or_default();
                (value_keys::value_keys(input()?, place, keys.side, context), Some(keys.var))
            }
            Step::OrderClass { var, of } => {
                let place = plan.inputs[0].place(*of).unwrap_or_default();
                (order_class::order_class(input()?, place, context), Some(*var))
            }
            Step::TopWithTies(key, first) => {
                (self.sort(plan, &[*key], Some(*first), sideways)?, None)
            }
            Step::Project | Step::InOrder(_) => (input()?, None),
            Step::Materialize { may_repeat } => {
                (self.materialize(plan, *may_repeat, sideways)?, None)
            }
            Step::Exchange => (input()?.gathered()?, None),
            Step::HashDistinct => (hash_distinct::hash_distinct(input()?, plan, context)?, None),
            Step::SortedDistinct => {
                let distinct =
                    |input| sorted_distinct::sorted_distinct(input, plan.inputs[0].columns.len());
                (by_whole_keys(plan, input()?, distinct)?, None)
            }
            Step::Slice(slice) => (self.slice(plan, slice, sideways)?, None),
            Step::Sort(keys) => (self.sort(plan, keys, None, sideways)?, None),
            Step::TopK(keys, first) => (self.sort(plan, keys, Some(*first), sideways)?, None),
            Step::OrderedPrefix(var, first) => {
                (self.ordered_prefix(plan, *var, *first, sideways)?, None)
            }
        };
        Ok(project(pipeline, vars().chain(added), plan.vars()))
    }

    fn union(&self, plan: &Plan, sideways: &Sideways) -> Result<Pipeline> {
        let builder = self.clone();
        let sideways = sideways.clone();
        let vars = Vec::from_iter(plan.vars());
        let branch = move |input: &Plan| -> Result<Pipeline> {
            Ok(project(
                builder.build(input, &sideways.of(input))?,
                input.vars(),
                vars.iter().copied(),
            ))
        };
        if plan.partitioning == Partitioning::Single {
            let branches =
                plan.inputs.clone().into_iter().map(move |input| branch(&input)?.gather());
            return Ok(Pipeline::of_stream(union::in_turn(branches), &self.context));
        }
        Ok(union::union(plan.inputs.iter().map(branch).collect::<Result<_>>()?, &self.context))
    }

    fn fallback(&self, plan: &Plan, trial: Option<Trial>, sideways: &Sideways) -> Result<Pipeline> {
        let build = |input: &Plan| {
            self.build(input, &sideways.of(input)).map(|it| project(it, input.vars(), plan.vars()))
        };
        let attempt = || match trial {
            Some(it) => trial::trial(it, || build(&plan.inputs[0]), &self.context),
            None => build(&plan.inputs[0]).map(Some),
        };
        let preferred = self.in_memory(plan, || match attempt() {
            Err(EngineError::Memory { .. }) => Ok(None),
            other => other,
        })?;
        preferred.map_or_else(|| build(&plan.inputs[1]), Ok)
    }

    fn slice(&self, plan: &Plan, slice: &Slice, sideways: &Sideways) -> Result<Pipeline> {
        let wanted = slice.offset..slice.offset.saturating_add(slice.limit.unwrap_or(u64::MAX));
        if wanted.is_empty() {
            return Ok(values::none(&self.context));
        }
        // Filters stop here: a row that the reader would discard still takes up its place.
        let input = self.input(plan, &sideways.unfiltered())?;
        match Vec::from_iter(slice.per.iter().filter_map(|&var| plan.inputs[0].place(var))) {
            places if places.is_empty() => slice::slice(input, wanted, &self.context),
            places => slice::slice_per_key(input, wanted, places, &self.context),
        }
    }

    fn materialize(&self, plan: &Plan, may_repeat: bool, sideways: &Sideways) -> Result<Pipeline> {
        let input = &plan.inputs[0];
        let run = || self.build(input, &Sideways::default());
        let hold = || materialize::materialize(&run()?, input, may_repeat, &self.context);
        let known = self.materialized.get(plan, &self.context, || self.in_memory(plan, hold))?;
        known.map_or_else(|| self.input(plan, sideways)?.gathered(), Ok)
    }

    /// The expression at `place` among those of a node, for rows of `vars`.
    fn evaluator(
        &self,
        plan: &Plan,
        place: usize,
        expr: &Expr,
        vars: impl Iterator<Item = Var>,
        sideways: &Sideways,
    ) -> Result<Evaluator> {
        let compile = || Evaluator::new(expr, &Vec::from_iter(vars), &self.context);
        if sideways.outer.is_none() {
            return compile();
        } else if let Some(known) = lock(&self.history).evaluators.get(&(plan.number, place)) {
            return Ok(known.clone());
        }
        let evaluator = compile()?;
        lock(&self.history).evaluators.insert((plan.number, place), evaluator.clone());
        Ok(evaluator)
    }

    /// What `attempt` gives if it fits in memory. If it does not, the operator starts its inputs
    /// again and sorts them. That is remembered, so that nested operators each fail only once.
    fn in_memory<T>(
        &self,
        plan: &Plan,
        attempt: impl FnOnce() -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        if lock(&self.history).overflowed.contains(&plan.number) {
            return Ok(None);
        }
        let outcome = attempt()?;
        if outcome.is_none() {
            lock(&self.history).overflowed.insert(plan.number);
            if let Some(profile) = &self.context.profile {
                profile.forget_below(plan);
                profile.record_spill(plan.number);
            }
        }
        Ok(outcome)
    }
}

/// Adds an operator that must see all the rows of a key together. An input that has spilled is no
/// longer cut between keys.
fn by_whole_keys(
    plan: &Plan,
    input: Pipeline,
    operator: impl FnOnce(Pipeline) -> Pipeline,
) -> Result<Pipeline> {
    match plan.partitioning == Partitioning::Keys && input.source_rows().is_some() {
        true => Ok(operator(input)),
        false => operator(input.gathered()?).undivided(),
    }
}
