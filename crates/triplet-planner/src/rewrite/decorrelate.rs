//! Settles how the pattern of each `EXISTS` sees the row that it is tested for.
//!
//! Mostly that makes no difference until the pattern has been matched, and an ordinary semi-join
//! will do. Otherwise the rows are joined in wherever it does make a difference, and what looks at
//! several rows at once keeps those of each outer row apart (Neumann and Kemper's unnesting).
//! A subquery sees only the variables that it selects, since its others are its own.

use super::RewriteContext;
use super::empty_groups::group_each;
use crate::clause::JoinKind;
use crate::expression::Expr;
use crate::logical::{Correlation, Node, NonInnerJoin, Op, Outer};
use crate::variable::VarSet;
use crate::{Result, Var};

pub(super) fn rewrite(mut node: Node, context: &mut RewriteContext<'_>) -> Result<Node> {
    if let (Op::NonInnerJoin(join), [left, right]) = (&mut node.op, &mut node.inputs[..])
        && matches!(join.correlation, Correlation::Pending)
    {
        let seen = &left.maybe & &right.mentioned();
        join.correlation = Correlation::None;
        if is_independent(right, &seen) {
        } else if let (Op::Filter(conditions), [inner]) = (&mut right.op, &right.inputs[..])
            && is_independent(inner, &seen)
        {
            join.conditions = std::mem::take(conditions);
            *right = right.take_first();
        } else {
            let outer = Outer::of(left, &seen, context.variables.hidden());
            *right = inject(std::mem::replace(right, Node::unit()), &outer, context)?;
            join.correlation = Correlation::Dependent(outer);
        }
    }
    node.map(|_, input| rewrite(input, context))
}

/// Whether bindings of `vars` have the same effect inside `node` as when joined with its rows.
fn is_independent(node: &Node, vars: &VarSet) -> bool {
    crate::deeper(|| match &node.op {
        Op::Join | Op::Union | Op::Service(_) => {
            node.inputs.iter().all(|input| is_independent(input, vars))
        }
        Op::Filter(_) | Op::Extend(..) | Op::NonInnerJoin(_) => {
            let sees_left = matches!(&node.op, Op::NonInnerJoin(it) if matches!(it.correlation, Correlation::Pending));
            let mut inputs = node.inputs.iter().take(if sees_left { 1 } else { 2 });
            node.commutes_with(|var| vars.contains(&var))
                && !gains_overlap(node, vars)
                && inputs.all(|input| is_independent(input, vars))
        }
        Op::Project(_) | Op::Sort(_) => is_independent(&node.inputs[0], vars),
        // Rows that differ only in what they leave unbound become equal once it is bound.
        Op::Distinct => {
            node.maybe.intersection(vars).all(|var| node.certain.contains(var))
                && is_independent(&node.inputs[0], vars)
        }
        Op::Group(keys, ..) => {
            let is_key = |var: &Var| keys.contains(var) && node.certain.contains(var);
            node.mentioned().intersection(vars).all(is_key) && is_independent(&node.inputs[0], vars)
        }
        Op::Slice(_) => node.mentioned().is_disjoint(vars),
        _ => true,
    })
}

/// Whether it is a `MINUS` whose right rows would, with `vars` bound, share one more with the left.
fn gains_overlap(node: &Node, vars: &VarSet) -> bool {
    let Op::NonInnerJoin(NonInnerJoin { kind: JoinKind::Minus(overlap), .. }) = &node.op else {
        return false;
    };
    overlap.iter().any(|var| vars.contains(var) && !node.inputs[1].certain.contains(var))
}

/// The rows of `node` for each of the outer rows, with their bindings in sight.
fn inject(mut node: Node, outer: &Outer, context: &mut RewriteContext<'_>) -> Result<Node> {
    let rows = || Node::leaf(Op::Outer(outer.clone()));
    if is_independent(&node, &outer.maybe) {
        return Ok(Node::join([rows(), node]));
    }
    match &mut node.op {
        Op::Slice(_) | Op::Distinct | Op::Project(_) => {
            return Ok(Node::join([rows(), modified_apart(node, outer, context)?]));
        }
        Op::Group(keys, ..) => {
            let is_implicit = keys.is_empty();
            keys.push(outer.tag);
            let groups = node.map(|_, input| inject(input, outer, context))?;
            return match is_implicit {
                true => group_each(rows(), groups, context),
                false => Ok(Node::join([rows(), groups])),
            };
        }
        _ => {}
    }
    let is_union = matches!(node.op, Op::Union);
    let gains_overlap = gains_overlap(&node, &outer.maybe);
    let is_join = matches!(node.op, Op::Join);
    let sees_left =
        matches!(&node.op, Op::NonInnerJoin(it) if matches!(it.correlation, Correlation::Pending));
    node.map(|place, input| {
        let needs_rows = is_union || gains_overlap || (place == 0 && !is_join);
        match needs_rows || !(sees_left || is_independent(&input, &outer.maybe)) {
            true => inject(input, outer, context),
            false => Ok(input),
        }
    })
}

/// Has a subquery's solution modifiers treat the rows for each outer row on their own. No join
/// comes between them, because it would lose the order.
fn modified_apart(mut node: Node, outer: &Outer, context: &mut RewriteContext<'_>) -> Result<Node> {
    match &mut node.op {
        Op::Slice(slice) => slice.per.push(outer.tag),
        Op::Project(vars) => vars.push(outer.tag),
        Op::Distinct | Op::Sort(_) | Op::Extend(_, Expr::Constant(_)) => {}
        _ => return inject(node, outer, context),
    }
    node.map(|_, input| modified_apart(input, outer, context))
}
