//! Puts the expressions of `BIND` in the place of their variables in a condition, if that makes it
//! one that a join or a range of ids can use.
//!
//! The expression must not depend on chance, nothing else may bind the variable, and the condition
//! must not ask whether it is bound. An unbound variable is then an error just as its expression was.

use super::RewriteContext;
use super::id_ranges::hint_of;
use crate::Result;
use crate::expression::Expr;
use crate::logical::{Node, Op};
use crate::switches::Rewrite;

/// The most nodes in a condition that grows.
const LARGEST: usize = 64;

pub(super) fn rewrite(node: Node, context: &mut RewriteContext<'_>) -> Result<Node> {
    let mut node = node.map(|_, input| rewrite(input, context))?;
    if let (Op::Filter(conditions), [input]) = (&mut node.op, &node.inputs[..]) {
        for condition in conditions {
            if let Some(inlined) = inlined(condition, input)
                && (inlined.is_joinable() || hint_of(&inlined, context)?.is_some())
            {
                *condition = inlined;
                context.made.add(Rewrite::InlineBinds);
            }
        }
    }
    Ok(node)
}

fn inlined(condition: &Expr, mut node: &Node) -> Option<Expr> {
    let mut inlined = condition.clone();
    let mut bound_above = Vec::new();
    while let Op::Extend(..) | Op::Filter(_) = node.op {
        if let Op::Extend(var, expr) = &node.op {
            bound_above.push(*var);
            if inlined.vars().contains(var) {
                let mut is_tested = false;
                inlined.walk(&mut |it| is_tested |= *it == Expr::Bound(*var));
                if is_tested
                    || node.inputs[0].maybe.contains(var)
                    || !expr.is_deterministic()
                    || expr.vars().iter().any(|var| bound_above.contains(var))
                    || inlined.size().max(expr.size()) > LARGEST
                {
                    return None;
                }
                inlined.replace(*var, expr);
            }
        }
        node = &node.inputs[0];
    }
    (inlined != *condition).then_some(inlined)
}
