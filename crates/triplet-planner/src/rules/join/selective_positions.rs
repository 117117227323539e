//! J3: the join whose shared variable stands in the most selective pair of positions comes first.

use crate::rules::{JoinOption, JoinRule, Position};

pub(super) struct SelectivePositions;

impl JoinRule for SelectivePositions {
    fn name(&self) -> &str {
        "J3"
    }

    fn rank(&self, join: &JoinOption<'_>) -> u64 {
        join.positions().map(class).min().unwrap_or(u64::MAX)
    }
}

fn class(positions: [Position; 2]) -> u64 {
    use Position::{Object as O, Predicate as P, Subject as S};
    match positions {
        [S, P] | [P, S] => 0,
        [O, P] | [P, O] => 1,
        [S, O] | [O, S] => 2,
        [S, S] => 3,
        [O, O] => 4,
        [P, P] => 5,
    }
}
