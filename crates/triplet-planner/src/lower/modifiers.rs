//! `DISTINCT`, slices, sorting and grouping.

use super::Lowering;
use crate::algebra::{Node, Op};
use crate::expression::{Aggregate, AggregateFunction};
use crate::plan::{Column, Grouping, Slice, SortKey, Step};
use crate::search::Want;
use crate::{Plan, Result, Var};

impl Lowering<'_> {
    pub(super) fn distinct(&mut self, inner: &Node, want: Want) -> Result<Plan> {
        let only =
            inner.maybe.first().copied().filter(|_| inner.maybe.len() == 1 && want.limit.is_none());
        Ok(self
            .lower(inner, Want { order: want.order.or(only), limit: want.limit.map(|n| 4.0 * n) })?
            .distinct())
    }

    pub(super) fn slice(&mut self, inner: &Node, slice: &Slice) -> Result<Plan> {
        let first = slice
            .limit
            .filter(|_| slice.per.is_empty())
            .map(|limit| limit.saturating_add(slice.offset));
        let (is_distinct, projection) = match inner.op {
            Op::Distinct => (true, &inner.inputs[0]),
            _ => (false, inner),
        };
        let below = projection.inputs.first();
        let plan = match (&projection.op, below.map(|node| (&node.op, &node.inputs)), first) {
            (Op::Project(vars), Some((Op::Sort(keys), inputs)), Some(_)) if !is_distinct => {
                self.sort(&inputs[0], keys, first)?.project(vars)
            }
            // If the keys are all selected, it is the same to drop repeats first.
            (Op::Project(vars), Some((Op::Sort(keys), inputs)), Some(_))
                if keys.iter().all(|it| vars.contains(&it.var)) =>
            {
                let distinct = inputs[0].clone().then(Op::Project(vars.clone())).then(Op::Distinct);
                self.sort(&distinct, keys, first)?
            }
            _ => self.lower(inner, Want { order: None, limit: first.map(|n| n as f64) })?,
        };
        let most = slice.limit.filter(|_| slice.per.is_empty()).unwrap_or(u64::MAX) as f64;
        let rows = (plan.rows - slice.offset as f64).clamp(0.0, most);
        let mut plan = plan.then(Step::Slice(slice.clone()));
        plan.cost.stream *= ((rows + slice.offset as f64) / plan.rows.max(1.0)).min(1.0);
        Ok(plan.with_rows(rows))
    }

    pub(super) fn sort(
        &mut self,
        inner: &Node,
        keys: &[SortKey],
        first: Option<u64>,
    ) -> Result<Plan> {
        let order = if let [SortKey { var, descending: false }] = *keys { Some(var) } else { None };
        let plan = self.lower(inner, Want { order, limit: order.and(first).map(|n| n as f64) })?;
        let snapshot = self.statistics.snapshot();
        if plan.is_sorted_by(keys) && snapshot.dictionary().ordered_end()? < snapshot.end() {
            // Durations and new terms come last by id, and must be moved to where they belong.
            return Ok(Plan { order: Vec::new(), ..plan.then(Step::Sort(keys.to_vec(), first)) });
        } else if plan.is_sorted_by(keys) {
            // The step stays, so that the operators below are still asked for that order.
            return Ok(plan.then(Step::Sort(keys.to_vec(), None)));
        }
        let cost = plan.cost.blocking(plan.rows, if first.is_some() { 5.0 } else { 40.0 });
        let rows = plan.rows.min(first.unwrap_or(u64::MAX) as f64);
        Ok(Plan { order: Vec::new(), cost, ..plan.then(Step::Sort(keys.to_vec(), first)) }
            .with_rows(rows))
    }

    pub(super) fn group(
        &mut self,
        inner: &Node,
        keys: &[Var],
        aggregates: &[Aggregate],
    ) -> Result<Plan> {
        let counted = aggregates.iter().find_map(|it| it.distinct.as_ref()?.first().copied());
        let order = keys.first().copied().or(counted);
        let mut plan = self.lower(inner, Want { order, limit: None })?;
        let mut aggregates = aggregates.to_vec();
        // Repeats that are adjacent are dropped without a table.
        let is_over = |it: &Aggregate, var| it.distinct.as_deref() == Some(&[var]);
        if let ([], Some(&var)) = (keys, plan.order.first())
            && !aggregates.is_empty()
            && aggregates.iter().all(|it| is_over(it, var))
        {
            plan = plan.project(&[var]).distinct();
            aggregates.iter_mut().for_each(|it| it.distinct = None);
        }
        let mut columns: Vec<Column> =
            keys.iter().map(|&var| plan.column_or_unbound(var)).collect();
        let rows =
            columns.iter().map(|column| column.distinct).product::<f64>().min(plan.rows.max(1.0));
        columns.extend(aggregates.iter().map(|it| Column {
            var: it.var,
            certain: it.function == AggregateFunction::Count,
            distinct: rows,
        }));
        let grouping = Grouping { keys: keys.to_vec(), aggregates, canonical: true };
        let cost = plan.cost.blocking(plan.rows, 6.0);
        Ok(Plan { columns, order: Vec::new(), cost, ..plan.then(Step::Group(grouping)) }
            .with_rows(rows))
    }
}
