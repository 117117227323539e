//! Inner joins under a condition that compares their parts. The join is cut in two, and the halves
//! meet on the condition, by [keys](super::expression_join) or by [bands](super::band_join).

use super::bipartition::halves;
use super::{CHEAP, Lowering};
use crate::comparison::Sides;
use crate::expression::Expr;
use crate::logical::Node;
use crate::search::Requirement;
use crate::switches::Rewrite;
use crate::{Plan, Result};

/// The most ways in which one join is cut.
const MOST_CUTS: usize = 3;

impl Lowering<'_> {
    /// `best`, or a cheaper plan for the join of `inputs` under a filter.
    pub(super) fn theta_join(
        &mut self,
        mut best: Plan,
        inputs: &[Node],
        conditions: &[Expr],
        required: Requirement,
    ) -> Result<Plan> {
        let mut joinable = Vec::from_iter(conditions.iter().filter(|it| it.is_joinable()));
        if inputs.len() < 2 || joinable.is_empty() || inputs.iter().any(Node::calls_service) {
            return Ok(best);
        }
        joinable.sort_by_key(|it| (it.equated().is_none(), it.alternatives().is_none()));
        let is_flat = inputs.iter().all(|input| input.inputs.is_empty());
        let mut cuts = Vec::new();
        for condition in joinable {
            let is_dear = best.cost.total() > CHEAP;
            let Some(seeds) = condition.compared_vars() else {
                best =
                    self.cheaper(Rewrite::SplitDisjunction, best, is_dear, required, |this| {
                        this.split_disjunction(inputs, conditions, condition, required)
                    })?;
                continue;
            };
            // One cut of patterns alone is always affordable, and may spare a cross product.
            let is_allowed =
                cuts.len() < MOST_CUTS && self.may_retry() || cuts.is_empty() && is_flat;
            let is_forced =
                [Rewrite::ExpressionJoin, Rewrite::BandJoin].map(|it| self.switches.forces(it));
            if !is_allowed || !is_dear && is_forced == [false; 2] {
                break;
            }
            let Some(cut) = self.bipartition(inputs, &seeds, conditions)? else { continue };
            let mirrored = Vec::from_iter(cut.iter().map(|half| 1 - half));
            if cuts.contains(&cut) || cuts.contains(&mirrored) {
                continue;
            }
            let halves = halves(inputs, &cut);
            cuts.push(cut);
            let sides = Sides(halves.each_ref().map(Node::scope));
            // Another planner is the one to order what is connected.
            let pays = is_dear
                && (self.planner.is_auto() || halves[0].maybe.is_disjoint(&halves[1].maybe));
            let has_keys = self.switches.allows(Rewrite::ExpressionJoin)
                && conditions.iter().any(|it| it.equated().is_some() && sides.are_equated_by(it));
            let rewrite = if has_keys { Rewrite::ExpressionJoin } else { Rewrite::BandJoin };
            if self.switches.choose(rewrite, pays) {
                // Without keys a table cannot spill, and the usual plan may need a smaller one.
                let can_spill = has_keys || !halves[0].certain.is_disjoint(&halves[1].certain);
                let spare = (!can_spill).then(|| best.clone());
                let guard = |plan: Plan| spare.into_iter().fold(plan, Plan::falling_back_on);
                best = self.or_cheaper(rewrite, best, required, |this| match has_keys {
                    true => this.expression_join(halves, conditions.to_vec(), required).map(Some),
                    false => Ok(this.band_join(halves, conditions.to_vec())?.map(guard)),
                })?;
            }
        }
        Ok(best)
    }
}

/// Takes out the conditions that one side decides, and gives that side under them.
pub(super) fn filtered(node: Node, side: usize, sides: &Sides, conditions: &mut Vec<Expr>) -> Node {
    node.filter(conditions.extract_if(.., |it| sides.decides(side, it)).collect())
}
