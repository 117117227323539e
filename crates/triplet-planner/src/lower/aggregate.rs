//! Grouping, and the choice of its algorithm.

use super::partial::Partials;
use super::{Lowering, in_order_of};
use crate::expression::{Aggregate, AggregateFunction, Expr};
use crate::logical::Node;
use crate::physical::{Column, Grouping, Identity, Step};
use crate::search::Requirement;
use crate::switches::Rewrite;
use crate::variable::VarSet;
use crate::{Plan, Result, Var};

impl Lowering<'_> {
    pub(super) fn aggregate(
        &mut self,
        inner: &Node,
        keys: &[Var],
        aggregates: &[Aggregate],
    ) -> Result<Plan> {
        let mut aggregates = aggregates.to_vec();
        for aggregate in &mut aggregates {
            let counts = aggregate.function == AggregateFunction::Count;
            aggregate
                .argument
                .take_if(|it| counts && it.is_certain(|v| inner.certain.contains(&v)));
        }
        let input = self.ungrouped(inner, keys, &aggregates)?;
        let fans_out = input.fans_out();
        let usual = self.group(input, keys, &aggregates)?;
        let best = self.cheaper(
            Rewrite::EagerAggregation,
            usual,
            fans_out,
            Requirement::default(),
            |this| this.eager_aggregate(inner, keys, &aggregates),
        )?;
        self.cheaper(Rewrite::SplitAggregates, best, fans_out, Requirement::default(), |this| {
            this.split_aggregates(inner, keys, &aggregates)
        })
    }

    /// The rows to group, in the order that suits that.
    pub(super) fn ungrouped(
        &mut self,
        inner: &Node,
        keys: &[Var],
        aggregates: &[Aggregate],
    ) -> Result<Plan> {
        let counted = aggregates.iter().find_map(|it| it.distinct.as_ref()?.first().copied());
        let decoded = aggregates.iter().find_map(|it| it.argument.as_ref()?.decoded());
        let required = Requirement { order: keys.first().copied().or(counted), limit: None };
        let counts = !aggregates.iter().all(Aggregate::ignores_repeats);
        let untested = self.in_any_graph(inner, &read_by(keys, aggregates), counts)?;
        self.lower(untested.as_ref().unwrap_or(inner), in_order_of(decoded, inner, required))
    }

    pub(super) fn group(
        &mut self,
        mut input: Plan,
        keys: &[Var],
        aggregates: &[Aggregate],
    ) -> Result<Plan> {
        let weight = self.variables.hidden();
        let counted = self.over_counts(&input, keys, aggregates, weight);
        if let Some(partials) = counted.and_then(|it| Partials::of(&it, self.variables)) {
            input = input.counting_matches(weight).made_by(Rewrite::GroupJoin);
            return Ok(partials.finish(self.group_rows(
                input,
                keys,
                partials.weighted(&[weight]),
            )?));
        }
        self.group_rows(input, keys, aggregates.to_vec())
    }

    fn group_rows(
        &self,
        mut input: Plan,
        keys: &[Var],
        mut aggregates: Vec<Aggregate>,
    ) -> Result<Plan> {
        // Repeats that are adjacent are dropped without a table.
        let is_over = |it: &Aggregate, var| it.distinct.as_deref() == Some(&[var]);
        if let ([], Some(&var)) = (keys, input.order.first())
            && !aggregates.is_empty()
            && aggregates.iter().all(|it| is_over(it, var))
        {
            input = self.distinct_rows(input.project(&[var]))?;
            aggregates.iter_mut().for_each(|it| it.distinct = None);
        }
        let mut columns: Vec<Column> =
            keys.iter().map(|&var| input.column_or_unbound(var)).collect();
        let rows =
            columns.iter().map(|column| column.distinct).product::<f64>().min(input.rows.max(1.0));
        columns.extend(aggregates.iter().map(|it| Column {
            var: it.var,
            certain: it.function == AggregateFunction::Count,
            distinct: rows,
        }));
        let each = 6.0 * keys.len().max(1) as f64 + aggregates.iter().map(cost).sum::<f64>();
        let cost = input.cost.blocking(input.rows, each);
        // A `DISTINCT` aggregate may have to spill within one group, which only a table can.
        let is_sorted = input.follows_scan_key()
            && *keys == input.order[..1]
            && aggregates.iter().all(|it| it.distinct.is_none());
        let grouping = Grouping { keys: keys.to_vec(), aggregates, identity: Identity::Store };
        let plan = match self.count_scan(&input, &grouping, rows)? {
            Some(plan) => plan,
            None if is_sorted => Plan { cost, ..input.then(Step::SortedAggregate(grouping)) },
            None => Plan { cost, ..input.then(Step::HashAggregate(grouping)) },
        };
        Ok(Plan { columns, order: Vec::new(), ..plan }.with_rows(rows))
    }
}

fn read_by(keys: &[Var], aggregates: &[Aggregate]) -> VarSet {
    keys.iter().copied().chain(aggregates.iter().flat_map(Aggregate::vars)).collect()
}

/// What an aggregate costs for each row, beyond finding its group.
fn cost(aggregate: &Aggregate) -> f64 {
    let own = match aggregate.function {
        AggregateFunction::GroupConcat { .. } => 80.0,
        _ if aggregate.distinct.is_some() => 15.0,
        _ => 0.0,
    };
    own + aggregate.argument.as_ref().map_or(0.0, Expr::cost)
}
