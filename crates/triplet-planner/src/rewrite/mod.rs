//! Rewrites of the logical plan that keep a query's answer, one to a file.

mod condition_to_key;
mod decorrelate;
mod empty_groups;
mod equalities;
mod id_ranges;
mod pull_up;
mod push_down_filter;
mod push_down_ranges;
mod seed;

pub(crate) use seed::seeded;
use triplet_index::Snapshot;

use crate::logical::Node;
use crate::{Constants, Result, Variables};

/// What a rewrite may consult.
pub(crate) struct RewriteContext<'a> {
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) constants: &'a mut Constants,
    pub(crate) variables: &'a mut Variables,
}

trait Rewrite {
    fn apply(&self, node: Node, context: &mut RewriteContext<'_>) -> Result<Node>;
}

/// The rewrites, in the order in which they are applied.
const REWRITES: [&dyn Rewrite; 9] = [
    &empty_groups::GroupEachGraph,
    &decorrelate::Decorrelate,
    &pull_up::PullUp,
    &push_down_filter::PushDownFilter,
    // Filters turn some optional parts into joins, which lets more be pulled up.
    &pull_up::PullUp,
    &push_down_filter::PushDownFilter,
    &condition_to_key::ConditionToKey,
    &equalities::JoinOnEquality,
    &push_down_ranges::PushDownRanges,
];

pub(crate) fn rewrite(node: Node, context: &mut RewriteContext<'_>) -> Result<Node> {
    use crate::logical::Op;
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
    REWRITES.iter().try_fold(node, |node, rewrite| rewrite.apply(node, context))
}
