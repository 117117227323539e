//! Building joins.

use std::sync::Arc;

use triplet_planner::physical::{Join, Method, Partitioning, Step};
use triplet_planner::{JoinKind, Plan, Var};

use super::sideways::{Outer, SharedTables};
use super::sort::break_ties;
use super::{Builder, Sideways};
use crate::Result;
use crate::operator::join::bind::bind_join;
use crate::operator::join::merge::merge_join;
use crate::operator::join::nested_loop::nested_loop_join;
use crate::operator::join::{Intersection, JoinTable, Layout, Lookup, PathSearch, hash};
use crate::operator::values;
use crate::pipeline::Pipeline;
use crate::scheduler::lock;
use crate::sort::{Key, Order, sort};

impl Builder {
    pub(super) fn join(&self, plan: &Plan, join: &Join, sideways: &Sideways) -> Result<Pipeline> {
        let context = &self.context;
        let compile =
            |expr: &_, vars: Vec<Var>| self.evaluator(plan, 0, expr, vars.into_iter(), sideways);
        let layout = &Arc::new(Layout::new(plan, join, compile, context)?);
        let left = || self.input(plan, sideways);
        let right = &plan.inputs[1];
        let lookup = |plan: &Plan| match &plan.step {
            Step::Scan(pattern, bucket) => {
                Some(Lookup::new(plan, pattern, *bucket, &join.keys, &context.snapshot))
            }
            _ => None,
        };
        Ok(match (join.method, &right.step) {
            (Method::Merge, _) => {
                let left = left()?;
                let right = self.build(right, &passed_to_right(plan, join, sideways))?;
                // Each thread has the whole right input to itself, unless that has spilled.
                let is_single =
                    plan.partitioning == Partitioning::Single || right.source_rows().is_none();
                let joined = merge_join(left, right, layout);
                if is_single { joined.drained(plan.is_drained).undivided()? } else { joined }
            }
            (Method::Bind(tag), _) => self.bind_join(left()?, plan, join, tag, layout, sideways),
            (Method::Lookup, Step::Scan(pattern, bucket)) => {
                let lookup = Lookup::new(right, pattern, *bucket, &join.keys, &context.snapshot)?;
                nested_loop_join(left()?, plan, layout, move || lookup.clone())
            }
            (Method::Lookup, Step::Walk(path)) => nested_loop_join(
                left()?,
                plan,
                layout,
                PathSearch::factory(right, path, &join.keys, context)?,
            ),
            (Method::Intersect(_), _) => {
                let all = Intersection::new(
                    plan.inputs[1..].iter().filter_map(lookup).collect::<Result<_>>()?,
                );
                nested_loop_join(left()?, plan, layout, move || all.clone())
            }
            (Method::Hash | Method::Lookup, _) => self.hash_join(plan, join, layout, sideways)?,
        })
    }

    fn bind_join(
        &self,
        left: Pipeline,
        plan: &Plan,
        join: &Join,
        tag: Var,
        layout: &Arc<Layout>,
        sideways: &Sideways,
    ) -> Pipeline {
        let builder = self.clone();
        let right = plan.inputs[1].clone();
        let enclosing = sideways.outer.clone();
        let vars = [&join.keys[..], &[tag]].concat();
        let tables = Arc::<SharedTables>::default();
        let place = right.place(tag).unwrap_or_default();
        let run = move |rows| {
            let outer = Outer {
                vars: vars.clone(),
                rows,
                tables: Arc::clone(&tables),
                enclosing: enclosing.clone(),
            };
            builder.build(&right, &Sideways { filters: Vec::new(), outer: Some(Arc::new(outer)) })
        };
        bind_join(left, Arc::new(run), place, plan.is_drained, layout)
    }

    /// The keys of its table filter the scans of its left input.
    fn hash_join(
        &self,
        plan: &Plan,
        join: &Join,
        layout: &Arc<Layout>,
        sideways: &Sideways,
    ) -> Result<Pipeline> {
        let mut ours = sideways.of(&plan.inputs[0]);
        let theirs = passed_to_right(plan, join, sideways);
        let Some(table) = self.table(plan, layout, &theirs)? else {
            return self.sort_and_merge(plan, layout, [ours, theirs]);
        };
        if join.kind.needs_match() && table.is_empty() {
            return Ok(values::none(&self.context));
        } else if join.kind.needs_match() && !layout.is_loose {
            ours.filters.extend(join.keys.iter().copied().zip(table.filters.iter().cloned()));
        }
        Ok(hash::probe(self.build(&plan.inputs[0], &ours)?, table, layout))
    }

    /// On the right of a bind join, a table that does not depend on the chunk is built once.
    fn table(
        &self,
        plan: &Plan,
        layout: &Layout,
        sideways: &Sideways,
    ) -> Result<Option<Arc<JoinTable>>> {
        let right = &plan.inputs[1];
        let build = || self.in_memory(plan, || hash::build(&self.build(right, sideways)?, layout));
        let is_constant = || {
            sideways.filters.is_empty()
                && !right.operators().any(|(it, _)| matches!(it.step, Step::Outer(_)))
        };
        let Some(outer) = sideways.outer.as_ref().filter(|_| is_constant()) else { return build() };
        let slot = Arc::clone(lock(&outer.tables).entry(right.number).or_default());
        let mut table = self.context.scheduler.lock(&slot);
        if table.is_none() {
            *table = build()?;
        }
        Ok(table.clone())
    }

    /// What a hash join does if its table outgrows the memory budget.
    fn sort_and_merge(
        &self,
        plan: &Plan,
        layout: &Arc<Layout>,
        passed: [Sideways; 2],
    ) -> Result<Pipeline> {
        let context = &self.context;
        let sorted = |side: usize| {
            let input = &plan.inputs[side];
            let keys = Key::ascending(layout.keys[side].iter().copied(), Order::Ids);
            sort(
                &self.build(input, &passed[side])?.drained(true),
                input.columns.len(),
                &keys,
                context,
            )
        };
        let joined = merge_join(sorted(0)?, sorted(1)?, layout).undivided()?;
        let mut keys =
            Key::ascending(plan.order.iter().filter_map(|&var| plan.place(var)), Order::Ids);
        if keys.is_empty() {
            return Ok(joined);
        }
        break_ties(&mut keys, plan, &passed[0]);
        sort(&joined, plan.columns.len(), &keys, context)?.gathered()
    }
}

/// A right row that is left out must not bring back a left row, unless that is discarded too.
fn passed_to_right(plan: &Plan, join: &Join, sideways: &Sideways) -> Sideways {
    let is_safe = |var| join.kind == JoinKind::Inner || plan.inputs[0].binds(var);
    sideways.on(|var| plan.inputs[1].binds(var) && is_safe(var))
}
