//! The group join (Moerkotte and Neumann, VLDB 2011): under a grouping that reads nothing of a join's
//! right input, each left row comes once, with the number of its matches as its weight.

use super::Lowering;
use crate::clause::JoinKind;
use crate::physical::{Column, Step};
use crate::switches::Rewrite;
use crate::variable::VarSet;
use crate::{Plan, Var};

/// With fewer matches than this for a left row, pairs are cheaper than weights.
const FEWEST_MATCHES: f64 = 16.0;

impl Lowering<'_> {
    /// Whether `input` should count its matches, for a grouping that reads these variables.
    pub(super) fn counts_matches(&self, input: &Plan, read: &VarSet) -> bool {
        let (Step::Join(join), [left, right, ..]) = (&input.step, &input.inputs[..]) else {
            return false;
        };
        // How far a path reaches is never known well, and rows without columns are only counted.
        let may_fan_out =
            matches!(right.step, Step::Walk(_)) || input.rows >= FEWEST_MATCHES * left.rows;
        join.kind == JoinKind::Inner
            && read.iter().all(|&var| left.binds(var) || right.place(var).is_none())
            && self.switches.choose(Rewrite::GroupJoin, may_fan_out && !read.is_empty())
    }
}

impl Plan {
    /// This inner join as a group join.
    pub(super) fn counting_matches(mut self, weight: Var) -> Self {
        if let Step::Join(join) = &mut self.step {
            join.kind = JoinKind::Count(weight);
        }
        let left = &self.inputs[0];
        let rows = self.rows.min(left.rows);
        self.columns.clone_from(&left.columns);
        self.columns.push(Column { var: weight, certain: true, distinct: rows.max(1.0) });
        self.order.clone_from(&left.order);
        self.with_rows(rows)
    }
}
