//! Joins a few outer rows into a pattern as early as is sound, so that it can start from them.

use crate::Result;
use crate::logical::{Node, Op, Outer};

/// The join of `outer` and `node`.
pub(crate) fn seeded(node: Node, outer: &Outer) -> Result<Node> {
    if matches!(node.op, Op::Union) {
        node.map(|_, branch| seeded(branch, outer))
    } else if matches!(node.op, Op::Service(_))
        || node.commutes_with(|var| outer.maybe.contains(&var))
    {
        node.map(|place, input| if place == 0 { seeded(input, outer) } else { Ok(input) })
    } else {
        Ok(Node::join([Node::leaf(Op::Outer(outer.clone())), node]))
    }
}
