//! Lifts filters, `BIND`, `OPTIONAL`, `MINUS` and `EXISTS` out of joins where that is sound, so
//! that as many patterns as possible are ordered together. Later steps put each where it is best.

use hashbrown::HashMap;

use super::{Rewrite, Surroundings};
use crate::algebra::{Node, Op};
use crate::{Result, Var};

pub(super) struct Hoist;

impl Rewrite for Hoist {
    fn apply(&self, node: Node, _: &mut Surroundings<'_>) -> Result<Node> {
        hoist(node)
    }
}

fn hoist(node: Node) -> Result<Node> {
    if !matches!(node.op, Op::Join) {
        return node.map(|_, input| hoist(input));
    }
    let mut binders: HashMap<Var, usize> = HashMap::new();
    node.inputs
        .iter()
        .flat_map(|input| &input.maybe)
        .for_each(|&var| *binders.entry(var).or_default() += 1);
    let (mut cores, mut lifted) = (Vec::new(), Vec::new());
    for input in node.inputs {
        let own = input.maybe.clone();
        let another_binds =
            |var| binders.get(&var).is_some_and(|&n| n > usize::from(own.contains(&var)));
        let mut input = crate::deeper(|| hoist(input))?;
        while input.commutes_with(another_binds) {
            let first = input.take_first();
            lifted.push(std::mem::replace(&mut input, first));
        }
        cores.push(input);
    }
    Ok(lifted.into_iter().rev().fold(Node::join(cores), |inner, node| node.with_first(inner)))
}
