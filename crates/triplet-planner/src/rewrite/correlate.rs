//! Settles how the pattern of each `EXISTS` sees the row that it is tested for.
//!
//! Mostly that makes no difference until the pattern has been matched, and an ordinary semi-join
//! will do. Otherwise the rows are joined in wherever it does make a difference.

use super::{Rewrite, Surroundings};
use crate::Result;
use crate::algebra::{Node, Op, Outer, Sight, VarSet};

pub(super) struct Correlate;

impl Rewrite for Correlate {
    fn apply(&self, mut node: Node, around: &mut Surroundings<'_>) -> Result<Node> {
        if let (Op::Attach(attachment), [left, right]) = (&mut node.op, &mut node.inputs[..])
            && matches!(attachment.sight, Sight::Everywhere)
        {
            let seen = &left.maybe & &right.mentioned();
            attachment.sight = Sight::Blind;
            if is_blind(right, &seen) {
            } else if let (Op::Filter(conditions), [inner]) = (&mut right.op, &right.inputs[..])
                && is_blind(inner, &seen)
            {
                attachment.conditions = std::mem::take(conditions);
                *right = right.take_first();
            } else {
                let outer = Outer::of(left, &seen, around.variables.hidden());
                *right = inject(std::mem::replace(right, Node::unit()), &outer)?;
                attachment.sight = Sight::Through(outer);
            }
        }
        node.map(|_, input| self.apply(input, around))
    }
}

/// Whether bindings of `vars` have the same effect inside `node` as when joined with its rows.
fn is_blind(node: &Node, vars: &VarSet) -> bool {
    crate::deeper(|| match &node.op {
        Op::Join | Op::Union | Op::Service(_) => {
            node.inputs.iter().all(|input| is_blind(input, vars))
        }
        Op::Filter(_) | Op::Extend(..) | Op::Attach(_) => {
            let sees_left =
                matches!(&node.op, Op::Attach(it) if matches!(it.sight, Sight::Everywhere));
            let mut inputs = node.inputs.iter().take(if sees_left { 1 } else { 2 });
            node.commutes_with(|var| vars.contains(&var))
                && inputs.all(|input| is_blind(input, vars))
        }
        // A subquery is evaluated on its own.
        _ => true,
    })
}

/// The rows of `node` for each of the outer rows, with their bindings in sight.
fn inject(node: Node, outer: &Outer) -> Result<Node> {
    if is_blind(&node, &outer.maybe) {
        return Ok(Node::join([Node::leaf(Op::Outer(outer.clone())), node]));
    }
    let (is_union, is_join) = (matches!(node.op, Op::Union), matches!(node.op, Op::Join));
    let sees_left = matches!(&node.op, Op::Attach(it) if matches!(it.sight, Sight::Everywhere));
    node.map(|place, input| {
        let needs_rows = is_union || (place == 0 && !is_join);
        match needs_rows || !(sees_left || is_blind(&input, &outer.maybe)) {
            true => inject(input, outer),
            false => Ok(input),
        }
    })
}
