//! `EXISTS` of one pattern whose variables every row binds is a join with that pattern, since it has
//! at most one match. As a join it can close a cycle.

use super::RewriteContext;
use crate::Result;
use crate::clause::JoinKind;
use crate::logical::{Correlation, Node, Op};
use crate::switches::Rewrite;

pub(super) fn rewrite(node: Node, context: &mut RewriteContext<'_>) -> Result<Node> {
    let node = node.map(|_, input| rewrite(input, context))?;
    if let (Op::NonInnerJoin(join), [left, right]) = (&node.op, &node.inputs[..])
        && join.kind == JoinKind::Semi
        && join.conditions.is_empty()
        && matches!(join.correlation, Correlation::None)
        && right.pattern().is_some()
        && right.maybe.len() > 1
        && right.maybe.is_subset(&left.certain)
    {
        context.made.add(Rewrite::ExistsToJoin);
        return Ok(Node::join(node.inputs));
    }
    Ok(node)
}
