//! Grouping, and the choice of its algorithm.

use super::{Lowering, in_order_of};
use crate::expression::{Aggregate, AggregateFunction, Expr};
use crate::logical::Node;
use crate::physical::{Column, Grouping, Identity, Step};
use crate::search::Requirement;
use crate::{Plan, Result, Var};

/// Groups that are smaller than this on average are quicker read than sought.
const SMALLEST_SOUGHT: f64 = 48.0;

impl Lowering<'_> {
    pub(super) fn aggregate(
        &mut self,
        inner: &Node,
        keys: &[Var],
        aggregates: &[Aggregate],
    ) -> Result<Plan> {
        let counted = aggregates.iter().find_map(|it| it.distinct.as_ref()?.first().copied());
        let decoded = aggregates.iter().find_map(|it| it.argument.as_ref()?.decoded());
        let required = Requirement { order: keys.first().copied().or(counted), limit: None };
        let mut plan = self.lower(inner, in_order_of(decoded, inner, required))?;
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
        let cost = plan.cost.blocking(plan.rows, 6.0);
        let grouping = Grouping { keys: keys.to_vec(), aggregates, identity: Identity::Store };
        Ok(Plan { columns, order: Vec::new(), cost, ..self.grouped(plan, grouping, rows)? }
            .with_rows(rows))
    }

    /// `input` in about this many `groups`.
    fn grouped(&self, input: Plan, grouping: Grouping, groups: f64) -> Result<Plan> {
        // A `DISTINCT` aggregate may have to spill within one group, which only a table can.
        let is_sorted = input.follows_scan_key()
            && grouping.keys[..] == input.order[..1]
            && grouping.aggregates.iter().all(|it| it.distinct.is_none());
        if !is_sorted {
            return Ok(input.then(Step::HashAggregate(grouping)));
        }
        let is_bound = |it: &Expr| it.is_certain(|var| input.binds(var));
        let counts_rows = |it: &Aggregate| {
            it.function == AggregateFunction::Count && it.argument.as_ref().is_none_or(is_bound)
        };
        if let Step::Scan(pattern, bucket) = &input.step
            && !pattern.is_narrowed()
            && groups * SMALLEST_SOUGHT <= input.rows
            && grouping.aggregates.iter().all(counts_rows)
            && self.statistics.snapshot().scan(pattern.scan(*bucket))?.is_exact()
        {
            return Ok(Plan::leaf(
                Step::CountScan(pattern.clone(), *bucket, grouping),
                Vec::new(),
                groups,
            ));
        }
        Ok(input.then(Step::SortedAggregate(grouping)))
    }
}
