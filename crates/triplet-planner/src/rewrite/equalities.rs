//! Makes one variable of two that a filter says are the same term, so that patterns join on it.

use super::RewriteContext;
use crate::expression::{Expr, Operation};
use crate::logical::{Node, Op};
use crate::switches::Rewrite;
use crate::{Result, Var};

pub(super) fn rewrite(node: Node, context: &mut RewriteContext<'_>) -> Result<Node> {
    let mut node = node.map(|_, input| rewrite(input, context))?;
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
        context.made.add(Rewrite::JoinOnEquality);
    }
    let copy = |node: Node, (gone, kept)| node.extend(gone, Expr::Var(kept));
    Ok(copies.into_iter().rev().fold(inner.filter(conditions), copy))
}

/// The variable to keep, and the one that it can replace in `node` because only patterns bind that.
fn mergeable(condition: &Expr, node: &Node) -> Option<(Var, Var)> {
    let [&Expr::Var(a), &Expr::Var(b)] = condition.binary(&Operation::SameTerm)? else {
        return None;
    };
    let parts = match node.op {
        Op::Join => &node.inputs[..],
        _ => std::slice::from_ref(node),
    };
    let is_plain = |var| {
        parts.iter().all(|part| matches!(part.op, Op::Pattern(_)) || !part.maybe.contains(&var))
    };
    let are_bound = node.certain.contains(&a) && node.certain.contains(&b);
    [(a, b), (b, a)].into_iter().find(|&(_, gone)| a != b && are_bound && is_plain(gone))
}
