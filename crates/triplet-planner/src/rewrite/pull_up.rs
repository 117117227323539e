//! Lifts filters, `BIND`, `OPTIONAL`, `MINUS` and `EXISTS` out of joins where that is sound, so
//! that as many patterns as possible are ordered together. Later steps put each where it is best.

use hashbrown::HashMap;

use super::RewriteContext;
use crate::logical::{Node, Op};
use crate::switches::Rewrite;
use crate::{Result, Var};

pub(super) fn rewrite(node: Node, context: &mut RewriteContext<'_>) -> Result<Node> {
    if !matches!(node.op, Op::Join) {
        return node.map(|_, input| rewrite(input, context));
    }
    let mut binders: HashMap<Var, usize> = HashMap::new();
    node.inputs
        .iter()
        .flat_map(|input| &input.maybe)
        .for_each(|&var| *binders.entry(var).or_default() += 1);
    let mut cores = Vec::new();
    let mut lifted = Vec::new();
    for input in node.inputs {
        let own = input.maybe.clone();
        let another_binds =
            |var| binders.get(&var).is_some_and(|&n| n > usize::from(own.contains(&var)));
        let mut input = crate::deeper(|| rewrite(input, context))?;
        while input.commutes_with(another_binds) {
            context.made.add(Rewrite::PullUp);
            let first = input.take_first();
            lifted.push(std::mem::replace(&mut input, first));
        }
        cores.push(input);
    }
    Ok(lifted.into_iter().rev().fold(Node::join(cores), |inner, node| node.with_first(inner)))
}
