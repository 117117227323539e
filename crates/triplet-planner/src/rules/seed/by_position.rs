//! S1: a subject is a better seed than an object, and an object than a predicate.

use crate::rules::{Position, SeedOption, SeedRule};

pub(super) struct ByPosition;

impl SeedRule for ByPosition {
    fn name(&self) -> &str {
        "S1"
    }

    fn rank(&self, seed: &SeedOption<'_>) -> u64 {
        match seed.position() {
            Position::Subject => 0,
            Position::Object => 1,
            Position::Predicate => 2,
        }
    }
}
