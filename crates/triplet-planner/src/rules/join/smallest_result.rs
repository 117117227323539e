//! J5: the join with the smallest result, by the statistics, comes first.

use crate::rules::{JoinOption, JoinRule};

pub(super) struct SmallestResult;

impl JoinRule for SmallestResult {
    fn name(&self) -> &str {
        "J5"
    }

    fn rank(&self, join: &JoinOption<'_>) -> u64 {
        join.rows()
    }
}
