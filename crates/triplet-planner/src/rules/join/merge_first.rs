//! J1: merge joins come before hash joins.

use crate::rules::{JoinOption, JoinRule};

pub(super) struct MergeFirst;

impl JoinRule for MergeFirst {
    fn name(&self) -> &str {
        "J1"
    }

    fn rank(&self, join: &JoinOption<'_>) -> u64 {
        u64::from(!join.is_merge())
    }
}
