//! Building joins.

use std::sync::Arc;

use triplet_planner::expression::Expr;
use triplet_planner::physical::{Join, Method, Partitioning, Step};
use triplet_planner::{Band, End, JoinKind, Plan, Var};

use super::sideways::{Outer, SharedTables};
use super::sort::break_ties;
use super::{Builder, Sideways};
use crate::Result;
use crate::operator::join::band::{Bound, band_join};
use crate::operator::join::bind::bind_join;
use crate::operator::join::merge::merge_join;
use crate::operator::join::nested_loop::nested_loop_join;
use crate::operator::join::{
    BandTable, Intersection, JoinTable, Layout, Lookup, PathSearch, Walk, hash,
};
use crate::operator::multiway::{Trie, levels, multiway_join};
use crate::operator::values;
use crate::pipeline::Pipeline;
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
            (Method::Lookup, Step::Walk(path)) => {
                // It holds the condensed graph, which all the chunks of a bind join share.
                let ready = || Walk::new(right, path, &join.keys, context);
                let shared = sideways.outer.as_ref().map(|outer| &outer.tables.walks);
                let known = shared.map(|it| it.get(right, context, || ready().map(Some)));
                let walk = known.transpose()?.flatten().map_or_else(ready, Ok)?;
                nested_loop_join(left()?, plan, layout, move || PathSearch::new(&walk))
            }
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
        let left = self.build(&plan.inputs[0], &ours)?;
        match join.bands.is_empty() {
            true => Ok(hash::probe(left, table, layout)),
            false => self.band_join(left, table, (plan, join), layout, &theirs),
        }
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
        match sideways.shared_by_chunks(right) {
            Some(shared) => shared.hashed.get(right, &self.context, build),
            None => build(),
        }
    }

    /// The band join of `left` with a table, or a hash join if there is no room to sort that.
    fn band_join(
        &self,
        left: Pipeline,
        table: Arc<JoinTable>,
        (plan, join): (&Plan, &Join),
        layout: &Arc<Layout>,
        sideways: &Sideways,
    ) -> Result<Pipeline> {
        let mut places = 1..;
        let mut compile = |expr: &Expr, side: usize| {
            let place = places.next().unwrap_or_default();
            self.evaluator(plan, place, expr, plan.inputs[side].vars(), sideways)
        };
        let mut values = Vec::new();
        let mut bounds = Vec::new();
        for (band, Band { value, ends }) in join.bands.iter().enumerate() {
            values.push(compile(value, 1)?);
            for &End { ref of, is_upper, is_strict, ref offset } in ends {
                let offset = offset.as_ref().map(|(by, sign)| compile(by, 0).map(|by| (by, *sign)));
                bounds.push(Bound {
                    band,
                    offset: offset.transpose()?,
                    of: compile(of, 0)?,
                    is_upper,
                    is_strict,
                });
            }
        }
        let sort = || Ok(BandTable::new(&table, &values, &self.context)?.map(Arc::new));
        let sorted = match sideways.shared_by_chunks(&plan.inputs[1]) {
            Some(shared) => shared.banded.get(&plan.inputs[1], &self.context, sort)?,
            None => sort()?,
        };
        Ok(match sorted {
            Some(sorted) => band_join(left, sorted, bounds, join.bands_suffice, layout),
            None => hash::probe(left, table, layout),
        })
    }

    pub(super) fn multiway_join(
        &self,
        plan: &Plan,
        order: &[Var],
        sideways: &Sideways,
    ) -> Result<Pipeline> {
        let context = &self.context;
        let mut tries = Vec::new();
        for input in &plan.inputs {
            let sideways = sideways.on(|var| input.binds(var) && sideways.outer.is_none());
            let build = || {
                let rows = self.build(input, &sideways)?;
                let trie = Trie::new(&rows, input.columns.len(), &levels(input, order), context)?;
                Ok(Some(Arc::new(trie)))
            };
            tries.extend(match sideways.shared_by_chunks(input) {
                Some(shared) => shared.tries.get(input, context, build)?,
                None => build()?,
            });
        }
        Ok(multiway_join(plan, order, tries, context))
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
