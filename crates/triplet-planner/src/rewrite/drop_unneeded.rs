//! Hands down what each node's parent needs of it, and drops what adds nothing to that: a `BIND`
//! that nothing reads, and, where repeats of a row do not matter, an `OPTIONAL` that nothing reads.
//!
//! Repeats do not matter under `DISTINCT`, in `EXISTS` and `MINUS`, and to `MIN`, `MAX`, `SAMPLE`
//! and `DISTINCT` aggregates. They do again under a slice, and under what depends on chance.

use crate::Result;
use crate::clause::JoinKind;
use crate::expression::Aggregate;
use crate::logical::{Node, Op};
use crate::switches::{Rewrite, Rewrites};
use crate::variable::VarSet;

pub(super) fn rewrite(node: Node, made: &mut Rewrites) -> Result<Node> {
    let needed = node.maybe.clone();
    trim(node, needed, true, made)
}

fn trim(mut node: Node, mut needed: VarSet, counts: bool, made: &mut Rewrites) -> Result<Node> {
    let is_unread = |added: &VarSet| {
        needed.iter().all(|var| !added.contains(var) || node.inputs[0].certain.contains(var))
    };
    let is_idle = match &node.op {
        Op::Extend(var, _) => !needed.contains(var) && !node.inputs[0].maybe.contains(var),
        Op::NonInnerJoin(join) if join.kind == JoinKind::Left && !counts => {
            is_unread(&node.inputs[1].maybe) && node.inputs[1].is_deterministic()
        }
        _ => false,
    };
    if is_idle {
        made.add(Rewrite::DropUnneeded);
        return crate::deeper(|| trim(node.take_first(), needed, counts, made));
    }
    let mut counts = counts || !node.has_deterministic_operator();
    let mut tests_right = false;
    match &node.op {
        Op::Filter(_) | Op::Extend(..) => needed.extend(node.touches().unwrap_or_default()),
        Op::NonInnerJoin(join) => {
            let seen = node.touches().unwrap_or_default();
            needed.extend(seen.intersection(&node.inputs[0].maybe));
            needed.extend(join.conditions.iter().flat_map(|it| it.vars()));
            needed.extend(join.correlation.tag());
            tests_right = join.kind != JoinKind::Left && node.has_deterministic_operator();
        }
        Op::Join => {
            let mut seen = VarSet::new();
            let vars = node.inputs.iter().flat_map(|input| &input.maybe);
            needed.extend(vars.filter(|&&var| !seen.insert(var)));
        }
        Op::Union | Op::Project(_) => {}
        Op::Sort(keys) => {
            needed.extend(keys.iter().map(|key| key.var));
        }
        Op::Distinct => {
            needed.clone_from(&node.maybe);
            counts = false;
        }
        Op::Slice(slice) => {
            needed.extend(&slice.per);
            counts = true;
        }
        Op::Group(keys, aggregates, _) => {
            needed =
                keys.iter().copied().chain(aggregates.iter().flat_map(Aggregate::vars)).collect();
            counts = !aggregates.iter().all(Aggregate::ignores_repeats);
        }
        _ => {
            needed.extend(node.inputs.iter().flat_map(|input| &input.maybe));
            counts = true;
        }
    }
    node.map(|place, input| {
        let needed = &needed & &input.maybe;
        trim(input, needed, counts && !(place == 1 && tests_right), made)
    })
}
