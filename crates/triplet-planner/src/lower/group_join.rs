//! The group join (Moerkotte and Neumann, VLDB 2011): under a grouping that at most counts a join's
//! right input, each left row comes once, with the number of its matches as its weight.

use super::Lowering;
use super::partial::integer;
use crate::clause::JoinKind;
use crate::expression::{Aggregate, AggregateFunction, Expr};
use crate::physical::{Column, Step};
use crate::switches::Rewrite;
use crate::{Plan, Var};

/// With fewer matches than this for a left row, pairs are cheaper than weights.
const FEWEST_MATCHES: f64 = 16.0;
/// What a band join costs for a left row if it makes no pairs.
const SEARCH: f64 = 100.0;

impl Lowering<'_> {
    /// If `input` should count its matches in `weight`, the aggregates to apply to its rows then.
    pub(super) fn over_counts(
        &self,
        mut input: &Plan,
        keys: &[Var],
        aggregates: &[Aggregate],
        weight: Var,
    ) -> Option<Vec<Aggregate>> {
        let falls_back = matches!(input.step, Step::Fallback(None));
        if falls_back {
            input = &input.inputs[0];
        }
        let (Step::Join(join), [left, right, ..]) = (&input.step, &input.inputs[..]) else {
            return None;
        };
        let mut aggregates = aggregates.to_vec();
        // Of an optional part, what each match binds is bound just where the weight is.
        for aggregate in aggregates.iter_mut().filter(|_| join.kind == JoinKind::Left) {
            if let (AggregateFunction::Count, Some(Expr::Var(var)), None) =
                (&aggregate.function, &mut aggregate.argument, &aggregate.distinct)
                && right.binds(*var)
                && left.place(*var).is_none()
            {
                *var = weight;
            }
        }
        let read = Vec::from_iter(aggregates.iter().flat_map(Aggregate::vars).chain(keys.to_vec()));
        // How far a path reaches is never known well. Pairs without columns are only counted anyway.
        let may_fan_out =
            matches!(right.step, Step::Walk(_)) || input.rows >= FEWEST_MATCHES * left.rows;
        let pays = may_fan_out && !(read.is_empty() && join.kind == JoinKind::Inner);
        ((join.kind == JoinKind::Inner || join.kind == JoinKind::Left && !falls_back)
            && read.iter().all(|&var| left.binds(var) || right.place(var).is_none())
            && !aggregates.iter().all(Aggregate::ignores_repeats)
            && self.switches.choose(Rewrite::GroupJoin, pays))
        .then_some(aggregates)
    }
}

impl Plan {
    /// This join as a group join. A plan to fall back on gives each of its rows the weight 1.
    pub(super) fn counting_matches(mut self, weight: Var) -> Self {
        let Step::Join(join) = &mut self.step else {
            let spare = self.inputs.remove(1).extend(weight, integer(1));
            return self.inputs.remove(0).counting_matches(weight).falling_back_on(spare);
        };
        let certain = join.kind == JoinKind::Inner;
        join.kind = if certain { JoinKind::Count(weight) } else { JoinKind::LeftCount(weight) };
        let left = &self.inputs[0];
        let is_counted_whole = join.bands.len() == 1 && join.bands_suffice;
        if is_counted_whole {
            self.cost.stream = left.cost.stream + SEARCH * left.rows;
        }
        let rows = self.rows.min(left.rows);
        self.columns.clone_from(&left.columns);
        self.columns.push(Column { var: weight, certain, distinct: rows.max(1.0) });
        self.order.clone_from(&left.order);
        self.with_rows(rows)
    }
}
