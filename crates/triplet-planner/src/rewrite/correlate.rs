//! Settles how the pattern of each `EXISTS` sees the row that it is tested for.
//!
//! Mostly that makes no difference until the pattern has been matched, and an ordinary semi-join
//! will do. Otherwise the rows are joined in wherever it does make a difference, and what looks at
//! several rows at once keeps those of each outer row apart (Neumann and Kemper's unnesting).
//! A subquery sees only the variables that it selects, since its others are its own.

use super::empty_groups::group_each;
use super::{Rewrite, Surroundings};
use crate::algebra::{Node, Op, Outer, Sight, VarSet};
use crate::expression::Expr;
use crate::{Result, Var};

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
                *right = inject(std::mem::replace(right, Node::unit()), &outer, around)?;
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
        Op::Project(_) | Op::Sort(_) => is_blind(&node.inputs[0], vars),
        // Rows that differ only in what they leave unbound become equal once it is bound.
        Op::Distinct => {
            node.maybe.intersection(vars).all(|var| node.certain.contains(var))
                && is_blind(&node.inputs[0], vars)
        }
        Op::Group(keys, ..) => {
            let is_key = |var: &Var| keys.contains(var) && node.certain.contains(var);
            node.mentioned().intersection(vars).all(is_key) && is_blind(&node.inputs[0], vars)
        }
        Op::Slice(_) => node.mentioned().is_disjoint(vars),
        _ => true,
    })
}

/// The rows of `node` for each of the outer rows, with their bindings in sight.
fn inject(mut node: Node, outer: &Outer, around: &mut Surroundings<'_>) -> Result<Node> {
    let rows = || Node::leaf(Op::Outer(outer.clone()));
    if is_blind(&node, &outer.maybe) {
        return Ok(Node::join([rows(), node]));
    }
    match &mut node.op {
        Op::Slice(_) | Op::Distinct | Op::Project(_) => {
            return Ok(Node::join([rows(), modified_apart(node, outer, around)?]));
        }
        Op::Group(keys, ..) => {
            let is_implicit = keys.is_empty();
            keys.push(outer.tag);
            let groups = node.map(|_, input| inject(input, outer, around))?;
            return match is_implicit {
                true => group_each(rows(), groups, around),
                false => Ok(Node::join([rows(), groups])),
            };
        }
        _ => {}
    }
    let (is_union, is_join) = (matches!(node.op, Op::Union), matches!(node.op, Op::Join));
    let sees_left = matches!(&node.op, Op::Attach(it) if matches!(it.sight, Sight::Everywhere));
    node.map(|place, input| {
        let needs_rows = is_union || (place == 0 && !is_join);
        match needs_rows || !(sees_left || is_blind(&input, &outer.maybe)) {
            true => inject(input, outer, around),
            false => Ok(input),
        }
    })
}

/// Has a subquery's solution modifiers treat the rows for each outer row on their own. No join
/// comes between them, because it would lose the order.
fn modified_apart(mut node: Node, outer: &Outer, around: &mut Surroundings<'_>) -> Result<Node> {
    match &mut node.op {
        Op::Slice(slice) => slice.per.push(outer.tag),
        Op::Project(vars) => vars.push(outer.tag),
        Op::Distinct | Op::Sort(_) | Op::Extend(_, Expr::Constant(_)) => {}
        _ => return inject(node, outer, around),
    }
    node.map(|_, input| modified_apart(input, outer, around))
}
