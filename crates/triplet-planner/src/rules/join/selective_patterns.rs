//! J2: the join with the most selective pattern comes first, judged by where its constants stand.
//! The other pattern settles a tie.

use crate::rules::{JoinOption, JoinRule, PatternSummary, Position};

pub(super) struct SelectivePatterns;

impl JoinRule for SelectivePatterns {
    fn name(&self) -> &str {
        "J2"
    }

    fn rank(&self, join: &JoinOption<'_>) -> u64 {
        let [a, b] = join.patterns().map(class);
        8 * a.min(b) + a.max(b)
    }
}

fn class(pattern: &PatternSummary<'_>) -> u64 {
    let positions = [Position::Subject, Position::Predicate, Position::Object];
    match positions.map(|position| pattern.atom(position).is_some()) {
        [true, true, true] => 0,
        [true, false, true] => 1,
        [true, true, false] => 2,
        [false, true, true] => 3,
        [true, false, false] => 4,
        [false, false, true] => 5,
        [false, true, false] => 6,
        [false, false, false] => 7,
    }
}
