//! The paper's join rules.

mod literal_first;
mod merge_first;
mod selective_patterns;
mod selective_positions;
mod smallest_result;

use std::sync::Arc;

use super::JoinRule;

pub(super) fn all() -> Vec<Arc<dyn JoinRule>> {
    vec![
        Arc::new(merge_first::MergeFirst),
        Arc::new(selective_patterns::SelectivePatterns),
        Arc::new(selective_positions::SelectivePositions),
        Arc::new(literal_first::LiteralFirst),
        Arc::new(smallest_result::SmallestResult),
    ]
}
