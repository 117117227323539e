//! J4: joins of patterns that hold a literal come first, and two such patterns before one.

use crate::rules::{JoinOption, JoinRule, PatternSummary, Position};

pub(super) struct LiteralFirst;

impl JoinRule for LiteralFirst {
    fn name(&self) -> &str {
        "J4"
    }

    fn rank(&self, join: &JoinOption<'_>) -> u64 {
        join.patterns().into_iter().filter(|pattern| !holds_literal(pattern)).count() as u64
    }
}

fn holds_literal(pattern: &PatternSummary<'_>) -> bool {
    let atoms = [Position::Subject, Position::Object].map(|position| pattern.atom(position));
    atoms.into_iter().flatten().any(|atom| atom.is_literal())
}
