//! Which columns a join compares, and which it gives.

use std::sync::Arc;

use triplet_planner::expression::Expr;
use triplet_planner::physical::Join;
use triplet_planner::{JoinKind, Plan, Var};

use crate::Result;
use crate::context::Context;
use crate::expression::Evaluator;

/// Where a column of a pair of rows comes from.
#[derive(Debug, Clone, Copy)]
pub(super) enum Origin {
    Left(usize),
    Right(usize),
    /// From the left, or where that is unbound from the right.
    Either([usize; 2]),
    /// It says whether the left row has a match, or how many.
    Mark,
}

pub(crate) struct Layout {
    pub(super) kind: JoinKind,
    /// The places of the keys in the left and in the right input.
    pub(crate) keys: [Vec<usize>; 2],
    /// Whether the one key may be unbound, which agrees with anything.
    pub(crate) is_loose: bool,
    pub(super) right_width: usize,
    /// The places of the other shared variables, which are compared pair by pair.
    pub(super) checks: Vec<[usize; 2]>,
    /// Variables of which both rows must bind one, unless that is sure to be so.
    pub(super) overlap: Option<Vec<[usize; 2]>>,
    /// The condition, and the columns that it reads.
    pub(super) condition: Option<(Evaluator, Vec<Origin>)>,
    pub(super) output: Vec<Origin>,
    pub(super) context: Arc<Context>,
}

impl Layout {
    /// `compile` makes an evaluator of the condition for rows of some variables.
    pub(crate) fn new(
        plan: &Plan,
        join: &Join,
        compile: impl FnOnce(&Expr, Vec<Var>) -> Result<Evaluator>,
        context: &Arc<Context>,
    ) -> Result<Self> {
        let left = &plan.inputs[0];
        let right = &plan.inputs[1];
        let places = |var| Some([left.place(var)?, right.place(var)?]);
        let origin = |var, has_right: bool| match (
            left.place(var),
            right.place(var).filter(|_| has_right),
        ) {
            (Some(here), Some(there)) if !left.binds(var) => Some(Origin::Either([here, there])),
            (here, there) => here.map(Origin::Left).or(there.map(Origin::Right)),
        };
        let overlap = match &join.kind {
            JoinKind::Minus(vars)
                if !vars.iter().any(|&var| left.binds(var) && right.binds(var)) =>
            {
                Some(vars.iter().copied().filter_map(places).collect())
            }
            _ => None,
        };
        let condition = join.condition.as_ref().map(|condition| {
            let (vars, origins) = condition
                .vars()
                .into_iter()
                .filter_map(|var| Some((var, origin(var, true)?)))
                .unzip();
            compile(condition, vars).map(|condition| (condition, origins))
        });
        Ok(Self {
            is_loose: join.keys.iter().any(|&var| !left.binds(var) || !right.binds(var)),
            right_width: right.columns.len(),
            context: Arc::clone(context),
            kind: join.kind.clone(),
            keys: [left, right]
                .map(|side| join.keys.iter().filter_map(|&var| side.place(var)).collect()),
            checks: left.vars().filter(|var| !join.keys.contains(var)).filter_map(places).collect(),
            overlap,
            condition: condition.transpose()?,
            output: plan
                .vars()
                .map(|var| origin(var, join.kind.gives_pairs()).unwrap_or(Origin::Mark))
                .collect(),
        })
    }

    /// Whether sorting both inputs by the keys brings the matches together.
    pub(super) fn can_merge(&self) -> bool {
        !self.keys[0].is_empty() && !self.is_loose
    }

    /// Whether rows with equal keys may still fail to match.
    pub(super) fn is_tested(&self) -> bool {
        self.is_checked() || self.condition.is_some()
    }

    /// Whether they may even if they meet the condition.
    pub(super) fn is_checked(&self) -> bool {
        !self.checks.is_empty() || self.overlap.is_some()
    }

    /// Whether a column of the right input is read once the keys have matched.
    pub(super) fn reads_right(&self, place: usize) -> bool {
        let mut origins =
            self.output.iter().chain(self.condition.iter().flat_map(|(.., origins)| origins));
        self.checks.iter().chain(self.overlap.iter().flatten()).any(|check| check[1] == place)
            || origins.any(|origin| matches!(*origin, Origin::Right(at) | Origin::Either([_, at]) if at == place))
    }
}
