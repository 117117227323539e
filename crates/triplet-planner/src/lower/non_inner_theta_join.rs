//! `OPTIONAL` and `EXISTS` under a condition that compares their rows with those before them.

use super::{CHEAP, Lowering};
use crate::clause::JoinKind;
use crate::comparison::Sides;
use crate::expression::Expr;
use crate::logical::{Node, NonInnerJoin, Op, Outer};
use crate::search::Requirement;
use crate::switches::Rewrite;
use crate::{Plan, Result};

impl Lowering<'_> {
    pub(super) fn non_inner_theta_join(
        &mut self,
        left: &Plan,
        right: &Node,
        join: &NonInnerJoin,
        required: Requirement,
    ) -> Result<Plan> {
        let NonInnerJoin { kind, conditions, .. } = join;
        let condition = Expr::all(conditions.clone());
        let share = required.share_of(left);
        let mut best = self.cheapest(left.clone(), right, kind, condition, share, false)?;
        let is_dear = best.cost.total() - left.cost.total() > CHEAP;
        best = self.cheaper(Rewrite::KeepExtremes, best, is_dear, required, |this| {
            this.with_extremes(left, right, kind, conditions)
        })?;
        // Nothing is cheaper than the extremes.
        let is_dear = is_dear && !best.rewrites.has(Rewrite::KeepExtremes);
        best = self.cheaper(Rewrite::BandJoin, best, is_dear, required, |this| {
            let rows = this.right_alone(left, right, kind, conditions, Requirement::default())?;
            Ok(left.clone().banded(rows, kind.clone(), conditions))
        })?;
        let sides = Sides([left.scope(), right.scope()]);
        if !conditions.iter().any(|it| sides.are_equated_by(it)) {
            return Ok(best);
        }
        self.cheaper(Rewrite::ConditionToKey, best, is_dear, required, |this| {
            this.condition_to_key(left, right, kind, conditions).map(Some)
        })
    }

    /// Joins the right input with the left rows below the join. There the conditions are a filter of
    /// an inner join, which can meet on them.
    fn condition_to_key(
        &mut self,
        left: &Plan,
        right: &Node,
        kind: &JoinKind,
        conditions: &[Expr],
    ) -> Result<Plan> {
        let mut seen = right.maybe.clone();
        seen.extend(conditions.iter().flat_map(Expr::vars));
        let scope = left.scope();
        let tag = self.variables.hidden();
        let outer = Outer { tag, maybe: &scope.maybe & &seen, certain: &scope.certain & &seen };
        let pairs = Node::join([Node::leaf(Op::Outer(outer.clone())), right.clone()])
            .filter(conditions.to_vec());
        self.bind_through(left.clone(), &pairs, &outer, kind.clone(), None)
    }
}
