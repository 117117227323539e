//! `DISTINCT`, slices and sorting.

use super::Lowering;

use crate::clause::{Slice, SortKey};
use crate::logical::{Node, Op};
use crate::physical::{DEAR, Step};
use crate::search::Requirement;
use crate::switches::Rewrite;
use crate::{Plan, Result};

impl Lowering<'_> {
    pub(super) fn distinct(&mut self, inner: &Node, required: Requirement) -> Result<Plan> {
        if let Some((distinct, keys)) = sorted_last(inner) {
            return self.sort(&distinct, keys, None);
        }
        let only = inner
            .maybe
            .first()
            .copied()
            .filter(|_| inner.maybe.len() == 1 && required.limit.is_none());
        let required =
            Requirement { order: required.order.or(only), limit: required.limit.map(|n| 4.0 * n) };
        let untested = match inner.op {
            Op::Project(_) => self.in_any_graph(&inner.inputs[0], &inner.maybe, false)?,
            _ => None,
        };
        let untested = untested.map(|pattern| pattern.then(inner.op.clone()));
        let input = untested.as_ref().unwrap_or(inner);
        let rows = self.lower_as_set(input, inner.maybe.clone(), required)?;
        self.distinct_rows(rows)
    }

    pub(super) fn slice(&mut self, inner: &Node, slice: &Slice) -> Result<Plan> {
        let first = slice
            .limit
            .filter(|_| slice.per.is_empty())
            .map(|limit| limit.saturating_add(slice.offset));
        let below = inner.inputs.first();
        let distinct = below.filter(|_| matches!(inner.op, Op::Distinct)).and_then(sorted_last);
        let plan = match (&inner.op, below.map(|node| (&node.op, &node.inputs)), distinct) {
            (Op::Project(vars), Some((Op::Sort(keys), inputs)), _) if first.is_some() => {
                self.sort(&inputs[0], keys, first)?.project(vars)
            }
            (.., Some((distinct, keys))) => self.sort(&distinct, keys, first)?,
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
        let required = Requirement { order, limit: order.and(first).map(|n| n as f64) };
        let plan = self.lower(inner, required)?;
        let is_dear = plan.cost.of_share(required.share_of(&plan)) > DEAR;
        let usual = self.sort_rows(plan, keys, first)?;
        let Some(first) = first else { return Ok(usual) };
        self.cheaper(Rewrite::TopKFirst, usual, is_dear, Requirement::default(), |this| {
            let rows = this.top_k_first(inner, keys[0], first)?;
            rows.map(|rows| this.sort_rows(rows, keys, Some(first))).transpose()
        })
    }

    fn sort_rows(&self, plan: Plan, keys: &[SortKey], first: Option<u64>) -> Result<Plan> {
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

/// For a projection of sorted rows that keeps the keys, it is the same to drop repeats and then sort.
/// Gives the distinct rows, and the keys.
fn sorted_last(projection: &Node) -> Option<(Node, &[SortKey])> {
    let (Op::Project(vars), [sorted]) = (&projection.op, &projection.inputs[..]) else {
        return None;
    };
    let Op::Sort(keys) = &sorted.op else { return None };
    let distinct = || sorted.inputs[0].clone().then(Op::Project(vars.clone())).then(Op::Distinct);
    keys.iter().all(|key| vars.contains(&key.var)).then(|| (distinct(), &keys[..]))
}
