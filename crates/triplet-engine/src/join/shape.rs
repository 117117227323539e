//! Which columns a join compares, and which it gives.

use triplet_planner::expression::Expr;
use triplet_planner::plan::{Join, JoinKind};
use triplet_planner::{Plan, Var};

/// Where a column of a pair of rows comes from.
#[derive(Debug, Clone, Copy)]
pub(super) enum Origin {
    Left(usize),
    Right(usize),
    /// From the left, or where that is unbound from the right.
    Either([usize; 2]),
    /// It says whether the left row has a match.
    Mark,
}

#[derive(Debug)]
pub(super) struct Shape {
    pub(super) kind: JoinKind,
    /// The places of the keys in the left and in the right input.
    pub(super) keys: [Vec<usize>; 2],
    /// The places of the other shared variables, which are compared pair by pair.
    pub(super) checks: Vec<[usize; 2]>,
    /// Variables of which both rows must bind one, unless that is sure to be so.
    pub(super) overlap: Option<Vec<[usize; 2]>>,
    /// The condition, and the variables that it reads.
    pub(super) condition: Option<(Expr, Vec<Var>, Vec<Origin>)>,
    pub(super) output: Vec<Origin>,
}

impl Shape {
    pub(super) fn new(plan: &Plan, join: &Join) -> Self {
        let (left, right) = (&plan.inputs[0], &plan.inputs[1]);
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
            (condition.clone(), vars, origins)
        });
        Self {
            kind: join.kind.clone(),
            keys: [left, right]
                .map(|side| join.keys.iter().filter_map(|&var| side.place(var)).collect()),
            checks: left.vars().filter(|var| !join.keys.contains(var)).filter_map(places).collect(),
            overlap,
            condition,
            output: plan
                .vars()
                .map(|var| origin(var, join.kind.gives_pairs()).unwrap_or(Origin::Mark))
                .collect(),
        }
    }

    /// Whether rows with equal keys may still fail to match.
    pub(super) fn is_tested(&self) -> bool {
        !self.checks.is_empty() || self.overlap.is_some() || self.condition.is_some()
    }

    /// Whether a column of the right input is read once the keys have matched.
    pub(super) fn reads_right(&self, place: usize) -> bool {
        let mut origins =
            self.output.iter().chain(self.condition.iter().flat_map(|(.., origins)| origins));
        self.checks.iter().chain(self.overlap.iter().flatten()).any(|check| check[1] == place)
            || origins.any(|origin| matches!(*origin, Origin::Right(at) | Origin::Either([_, at]) if at == place))
    }
}
