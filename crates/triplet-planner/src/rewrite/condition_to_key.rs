//! Gives a key to an `OPTIONAL` or `EXISTS` that only an equality ties to the rows before it.
//!
//! As a condition of the join, the equality would be tested on every pair of rows. So the
//! right input is joined with the left rows under it, and there it becomes the key of that join.

use super::{Rewrite, RewriteContext};
use crate::expression::Expr;
use crate::logical::{Correlation, Node, Op, Outer};
use crate::{Result, Var};

pub(super) struct ConditionToKey;

impl Rewrite for ConditionToKey {
    fn apply(&self, node: Node, context: &mut RewriteContext<'_>) -> Result<Node> {
        let mut node = node.map(|_, input| self.apply(input, context))?;
        if let (Op::NonInnerJoin(join), [left, right]) = (&mut node.op, &mut node.inputs[..])
            && matches!(join.correlation, Correlation::None)
            && left.maybe.is_disjoint(&right.maybe)
            && join.conditions.iter().any(|condition| ties(condition, left, right))
        {
            let conditions = std::mem::take(&mut join.conditions);
            let seen = conditions.iter().flat_map(Expr::vars).collect();
            let outer = Outer::of(left, &seen, context.variables.hidden());
            let alone = std::mem::replace(right, Node::unit());
            *right = Node::join([Node::leaf(Op::Outer(outer.clone())), alone]).filter(conditions);
            join.correlation = Correlation::Dependent(outer);
        }
        Ok(node)
    }
}

fn ties(condition: &Expr, left: &Node, right: &Node) -> bool {
    let spans = |a: Var, b: Var| left.maybe.contains(&a) && right.maybe.contains(&b);
    condition.equates().is_some_and(|(_, a, b)| spans(a, b) || spans(b, a))
}
