//! Which columns a join compares, and which it gives.

use triplet_planner::Plan;
use triplet_planner::plan::Join;

/// Where an output column comes from.
#[derive(Debug, Clone, Copy)]
pub(super) enum Origin {
    Left(usize),
    Right(usize),
}

#[derive(Debug)]
pub(super) struct Shape {
    /// The places of the keys in the left and in the right input.
    pub(super) keys: [Vec<usize>; 2],
    /// The places of the other shared variables, which are compared pair by pair.
    pub(super) checks: Vec<[usize; 2]>,
    pub(super) output: Vec<Origin>,
}

impl Shape {
    pub(super) fn new(plan: &Plan, join: &Join) -> Self {
        let (left, right) = (&plan.inputs[0], &plan.inputs[1]);
        let keys =
            [left, right].map(|side| join.keys.iter().filter_map(|&v| side.place(v)).collect());
        let others = left.vars().filter(|var| !join.keys.contains(var));
        let checks = others.filter_map(|var| Some([left.place(var)?, right.place(var)?])).collect();
        let origin =
            |var| left.place(var).map(Origin::Left).or(right.place(var).map(Origin::Right));
        Self { keys, checks, output: plan.vars().filter_map(origin).collect() }
    }

    /// Whether a column of the right input is read once the keys have matched.
    pub(super) fn reads_right(&self, place: usize) -> bool {
        self.checks.iter().any(|check| check[1] == place)
            || self.output.iter().any(|origin| matches!(origin, Origin::Right(p) if *p == place))
    }
}
