//! Rewrites of the algebra that keep a query's answer, one to a file.

mod correlate;
mod empty_groups;
mod equalities;
mod filters;
mod hoist;
mod id_ranges;
mod narrow;
mod pair_up;
mod seed;

pub(crate) use seed::seeded;
use triplet_index::Snapshot;

use crate::algebra::Node;
use crate::{Constants, Result, Variables};

/// What a rewrite may consult.
pub(crate) struct Surroundings<'a> {
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) constants: &'a mut Constants,
    pub(crate) variables: &'a mut Variables,
}

trait Rewrite {
    fn apply(&self, node: Node, around: &mut Surroundings<'_>) -> Result<Node>;
}

/// The rewrites, in the order in which they are applied.
const REWRITES: [&dyn Rewrite; 9] = [
    &empty_groups::GroupEachGraph,
    &correlate::Correlate,
    &hoist::Hoist,
    &filters::PushFilters,
    // Filters turn some optional parts into joins, which lets more be hoisted.
    &hoist::Hoist,
    &filters::PushFilters,
    &pair_up::PairUp,
    &equalities::JoinOnEquality,
    &narrow::Narrow,
];

pub(crate) fn rewrite(node: Node, around: &mut Surroundings<'_>) -> Result<Node> {
    use crate::algebra::Op;
    let mut core = &node;
    while matches!(core.op, Op::Project(_) | Op::Distinct | Op::Slice(_) | Op::Sort(_)) {
        core = &core.inputs[0];
    }
    // No rewrite changes a plain basic graph pattern.
    if matches!(core.op, Op::Join | Op::Pattern(_))
        && core.inputs.iter().all(|input| input.inputs.is_empty())
    {
        return Ok(node);
    }
    REWRITES.iter().try_fold(node, |node, rewrite| rewrite.apply(node, around))
}
