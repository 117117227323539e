//! Makes one variable of two that a filter says are the same term.
//!
//! `sameTerm` says so, and so does `=` if either variable cannot be a literal. Other equalities
//! compare values, and are joined on a key of the value when the parts of a plan are put together.

use triplet_index::Role;

use super::{Rewrite, RewriteContext};
use crate::expression::{Expr, Operation};
use crate::logical::{Node, Op};
use crate::{Result, Var};

pub(super) struct JoinOnEquality;

impl Rewrite for JoinOnEquality {
    fn apply(&self, node: Node, _: &mut RewriteContext<'_>) -> Result<Node> {
        merge(node)
    }
}

fn merge(node: Node) -> Result<Node> {
    let mut node = node.map(|_, input| merge(input))?;
    if !matches!(node.op, Op::Filter(_)) {
        return Ok(node);
    }
    let mut inner = node.take_first();
    let mut copies = Vec::new();
    let Op::Filter(mut conditions) = node.op else { return Ok(inner) };
    while let Some((place, (kept, gone))) =
        conditions.iter().enumerate().find_map(|(place, it)| Some((place, mergeable(it, &inner)?)))
    {
        conditions.remove(place);
        conditions.iter_mut().for_each(|condition| condition.rename(gone, kept));
        let rename = |node: Node| {
            if node.maybe.contains(&gone) { node.renamed(gone, kept) } else { node }
        };
        inner = if inner.inputs.is_empty() {
            rename(inner)
        } else {
            Node::join(inner.inputs.into_iter().map(rename))
        };
        copies.push((gone, kept));
    }
    let copy = |node: Node, (gone, kept)| node.extend(gone, Expr::Var(kept));
    Ok(copies.into_iter().rev().fold(inner.filter(conditions), copy))
}

/// The variable to keep, and the one that it can replace in `node` because only patterns bind that.
fn mergeable(condition: &Expr, node: &Node) -> Option<(Var, Var)> {
    let (operation, a, b) = condition.equates()?;
    let parts = match node.op {
        Op::Join => &node.inputs[..],
        _ => std::slice::from_ref(node),
    };
    let is_resource = |var| {
        parts.iter().any(|part| match &part.op {
            Op::Pattern(pattern) => {
                pattern.occurrences().any(|(role, it)| it == var && role != Role::Object)
            }
            _ => false,
        })
    };
    let is_same_term = *operation == Operation::SameTerm || is_resource(a) || is_resource(b);
    let is_plain = |var| {
        parts.iter().all(|part| matches!(part.op, Op::Pattern(_)) || !part.maybe.contains(&var))
    };
    let are_bound = node.certain.contains(&a) && node.certain.contains(&b);
    [(a, b), (b, a)]
        .into_iter()
        .find(|&(_, gone)| a != b && is_same_term && are_bound && is_plain(gone))
}
