//! Lifts a cross product above the `OPTIONAL`s and `BIND`s that each concern one of its factors, so
//! that it meets a filter which compares those, and the two can become a join.
//!
//! None of them may depend on chance. One that concerns several factors makes one of them.

use super::RewriteContext;
use crate::Result;
use crate::expression::Expr;
use crate::logical::{Node, Op, components};
use crate::switches::Rewrite;
use crate::variable::VarSet;

pub(super) fn rewrite(node: Node, context: &mut RewriteContext<'_>) -> Result<Node> {
    let node = node.map(|_, input| rewrite(input, context))?;
    let is_compared = matches!(&node.op, Op::Filter(it) if it.iter().any(Expr::is_joinable));
    let Some(factors) = is_compared.then(|| factors(&node.inputs[0])).flatten() else {
        return Ok(node);
    };
    context.made.add(Rewrite::LiftProduct);
    Ok(node.with_first(Node::join(factors)))
}

fn factors(mut node: &Node) -> Option<Vec<Node>> {
    let mut above = Vec::new();
    while let Some(touched) = node.touches().filter(|_| node.is_deterministic()) {
        above.push((node, touched));
        node = &node.inputs[0];
    }
    if above.is_empty() || !matches!(node.op, Op::Join) {
        return None;
    }
    // Under `GRAPH ?g` all the parts share that, and are a product all the same.
    let graph = node.inputs.iter().find_map(|it| it.pattern()?.graphs.var());
    let common = VarSet::from_iter(
        graph.filter(|var| node.inputs.iter().all(|it| it.certain.contains(var))),
    );
    let sets = components(&Vec::from_iter(node.inputs.iter().map(|it| &it.maybe - &common)));
    let factor = |set: Vec<usize>| Node::join(set.into_iter().map(|it| node.inputs[it].clone()));
    let mut factors = Vec::from_iter(sets.into_iter().map(factor));
    // By factor, what its operators read, which another must not come to bind.
    let mut seen = Vec::from_iter(factors.iter().map(|it| &it.maybe - &common));
    for (operator, touched) in above.into_iter().rev() {
        let mut touched = &touched - &common;
        let mut concerned =
            Vec::from_iter((0..seen.len()).filter(|&it| !seen[it].is_disjoint(&touched)));
        concerned.extend(seen.len().checked_sub(1).filter(|_| concerned.is_empty()));
        let mut own = Vec::new();
        for place in concerned.into_iter().rev() {
            touched.extend(seen.remove(place));
            own.push(factors.remove(place));
        }
        let inputs = [Node::join(own)].into_iter().chain(operator.inputs[1..].iter().cloned());
        factors.push(Node::new(operator.op.clone(), inputs.collect()));
        seen.push(touched);
    }
    (factors.len() > 1).then_some(factors)
}
