//! Joins a few rows into a pattern as early as is sound, so that it can start from them.

use crate::Result;
use crate::logical::{Node, Op};

/// The join of `rows` and `node`. Each branch of a union has a copy of `rows`.
pub(crate) fn seeded(node: Node, rows: &Node) -> Result<Node> {
    if matches!(node.op, Op::Union) {
        node.map(|_, branch| seeded(branch, rows))
    } else if matches!(node.op, Op::Service(_))
        || node.commutes_with(|var| rows.maybe.contains(&var))
    {
        node.map(|place, input| if place == 0 { seeded(input, rows) } else { Ok(input) })
    } else {
        Ok(Node::join([rows.clone(), node]))
    }
}
