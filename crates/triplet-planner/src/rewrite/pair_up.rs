//! Gives a key to an `OPTIONAL` or `EXISTS` that only an equality ties to the rows before it.
//!
//! As a condition of the attachment, the equality would be tested on every pair of rows. So the
//! right input is joined with the left rows under it, and there it becomes the key of that join.

use super::{Rewrite, Surroundings};
use crate::algebra::{Node, Op, Outer, Sight};
use crate::expression::Expr;
use crate::{Result, Var};

pub(super) struct PairUp;

impl Rewrite for PairUp {
    fn apply(&self, node: Node, around: &mut Surroundings<'_>) -> Result<Node> {
        let mut node = node.map(|_, input| self.apply(input, around))?;
        if let (Op::Attach(attachment), [left, right]) = (&mut node.op, &mut node.inputs[..])
            && matches!(attachment.sight, Sight::Blind)
            && left.maybe.is_disjoint(&right.maybe)
            && attachment.conditions.iter().any(|condition| ties(condition, left, right))
        {
            let conditions = std::mem::take(&mut attachment.conditions);
            let seen = conditions.iter().flat_map(Expr::vars).collect();
            let outer = Outer::of(left, &seen, around.variables.hidden());
            let alone = std::mem::replace(right, Node::unit());
            *right = Node::join([Node::leaf(Op::Outer(outer.clone())), alone]).filter(conditions);
            attachment.sight = Sight::Through(outer);
        }
        Ok(node)
    }
}

fn ties(condition: &Expr, left: &Node, right: &Node) -> bool {
    let spans = |a: Var, b: Var| left.maybe.contains(&a) && right.maybe.contains(&b);
    condition.equates().is_some_and(|(_, a, b)| spans(a, b) || spans(b, a))
}
