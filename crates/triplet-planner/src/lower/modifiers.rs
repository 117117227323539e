//! `DISTINCT`, slices and sorting.

use super::Lowering;
use crate::clause::{Slice, SortKey};
use crate::logical::{Node, Op};
use crate::physical::Step;
use crate::search::Requirement;
use crate::{Plan, Result};

impl Lowering<'_> {
    pub(super) fn distinct(&mut self, inner: &Node, required: Requirement) -> Result<Plan> {
        let only = inner
            .maybe
            .first()
            .copied()
            .filter(|_| inner.maybe.len() == 1 && required.limit.is_none());
        Ok(self
            .lower(
                inner,
                Requirement {
                    order: required.order.or(only),
                    limit: required.limit.map(|n| 4.0 * n),
                },
            )?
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
            _ => self.lower(inner, Requirement { order: None, limit: first.map(|n| n as f64) })?,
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
        let plan =
            self.lower(inner, Requirement { order, limit: order.and(first).map(|n| n as f64) })?;
        let snapshot = self.statistics.snapshot();
        let step = first
            .map_or_else(|| Step::Sort(keys.to_vec()), |first| Step::TopK(keys.to_vec(), first));
        if !plan.is_sorted_by(keys) {
            let cost = plan.cost.blocking(plan.rows, if first.is_some() { 5.0 } else { 40.0 });
            let rows = plan.rows.min(first.unwrap_or(u64::MAX) as f64);
            Ok(Plan { order: Vec::new(), cost, ..plan.then(step) }.with_rows(rows))
        } else if snapshot.dictionary().ordered_end()? < snapshot.end() {
            // Durations and new terms come last by id, and must be moved to where they belong.
            let plan = first
                .into_iter()
                .fold(plan, |plan, first| plan.then(Step::OrderedPrefix(keys[0].var, first)));
            Ok(Plan { order: Vec::new(), ..plan.then(step) })
        } else {
            Ok(plan.then(Step::InOrder(keys[0].var)))
        }
    }
}
