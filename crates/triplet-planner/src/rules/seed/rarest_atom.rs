//! S2: the best seed is the atom that the fewest triples have in its position.

use crate::rules::{SeedOption, SeedRule};

pub(super) struct RarestAtom;

impl SeedRule for RarestAtom {
    fn name(&self) -> &str {
        "S2"
    }

    fn rank(&self, seed: &SeedOption<'_>) -> u64 {
        seed.rows()
    }
}
