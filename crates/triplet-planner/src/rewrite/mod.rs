//! Rewrites of the logical plan that keep a query's answer and need no estimate, one to a file.

mod decorrelate;
mod drop_distinct;
mod drop_unneeded;
mod empty_groups;
mod equalities;
mod exists_to_join;
mod fold_constants;
mod id_ranges;
mod inline_binds;
mod lift_product;
mod optional_to_anti_join;
mod pull_up;
mod push_down_filter;
mod push_down_ranges;
mod seed;
mod simplify_by_kinds;
mod stored_counts;

pub use fold_constants::Evaluate;
pub(crate) use seed::seeded;
use triplet_dictionary::Id;
use triplet_index::Snapshot;
use triplet_statistics::Statistics;

use crate::logical::{Node, Op};
use crate::switches::{Rewrite, Rewrites, Switches};
use crate::{Constants, Result, Variables};

/// What a rewrite may consult.
pub(crate) struct RewriteContext<'a> {
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) statistics: &'a Statistics,
    pub(crate) constants: &'a mut Constants,
    pub(crate) variables: &'a mut Variables,
    pub(crate) base: Option<&'a str>,
    pub(crate) evaluate: &'a Evaluate<'a>,
    /// The one value of `NOW()`, once it has been asked for.
    pub(crate) now: Option<Option<Id>>,
    /// Those that have changed the plan.
    pub(crate) made: Rewrites,
}

type Pass = fn(Node, &mut RewriteContext<'_>) -> Result<Node>;

/// The rewrites, in the order in which they are made. No plan can do without the unnamed.
const PASSES: [(Option<Rewrite>, Pass); 18] = [
    (None, empty_groups::rewrite),
    (None, decorrelate::rewrite),
    (Some(Rewrite::ExistsToJoin), exists_to_join::rewrite),
    (Some(Rewrite::FoldConstants), fold_constants::rewrite),
    (Some(Rewrite::PullUp), pull_up::rewrite),
    (Some(Rewrite::PushDownFilter), push_down_filter::rewrite),
    (Some(Rewrite::InlineBinds), inline_binds::rewrite),
    // Filters turn some optional parts into joins, which lets more be pulled up.
    (Some(Rewrite::PullUp), pull_up::rewrite),
    (Some(Rewrite::PushDownFilter), push_down_filter::rewrite),
    // Conditions have now met the constants that are bound to their variables.
    (Some(Rewrite::FoldConstants), fold_constants::rewrite),
    (Some(Rewrite::OptionalToAntiJoin), optional_to_anti_join::rewrite),
    (Some(Rewrite::LiftProduct), lift_product::rewrite),
    (Some(Rewrite::SimplifyByKinds), simplify_by_kinds::rewrite),
    (Some(Rewrite::JoinOnEquality), equalities::rewrite),
    (Some(Rewrite::PushDownRanges), push_down_ranges::rewrite),
    (Some(Rewrite::DropUnneeded), |node, context| drop_unneeded::rewrite(node, &mut context.made)),
    (Some(Rewrite::StoredCounts), stored_counts::rewrite),
    (Some(Rewrite::DropDistinct), |node, context| {
        drop_distinct::rewrite(node, context.statistics, &mut context.made)
    }),
];

pub(crate) fn rewrite(
    node: Node,
    switches: Switches,
    context: &mut RewriteContext<'_>,
) -> Result<Node> {
    let mut core = &node;
    while matches!(core.op, Op::Project(_) | Op::Slice(_) | Op::Sort(_)) {
        core = &core.inputs[0];
    }
    // No rewrite changes a plain basic graph pattern.
    if matches!(core.op, Op::Join | Op::Pattern(_))
        && core.inputs.iter().all(|input| input.inputs.is_empty())
    {
        return Ok(node);
    }
    let mut passes = PASSES.iter().filter(|(name, _)| name.is_none_or(|it| switches.allows(it)));
    passes.try_fold(node, |node, (_, pass)| pass(node, context))
}

/// Makes again the rewrites that follow from what a node's top needs, once that has changed.
pub(crate) fn for_less_need(
    mut node: Node,
    switches: Switches,
    statistics: &Statistics,
) -> Result<Node> {
    let made = &mut Rewrites::default();
    if switches.allows(Rewrite::DropUnneeded) {
        node = drop_unneeded::rewrite(node, made)?;
    }
    if switches.allows(Rewrite::DropDistinct) {
        drop_distinct::rewrite(node, statistics, made)
    } else {
        Ok(node)
    }
}
