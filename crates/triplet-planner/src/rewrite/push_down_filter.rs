//! Moves each condition of a filter down to the smallest part of the query that decides it.

use super::RewriteContext;
use crate::clause::JoinKind;
use crate::expression::Expr;
use crate::logical::{Correlation, Node, NonInnerJoin, Op};
use crate::switches::{Rewrite, Rewrites};
use crate::variable::VarSet;
use crate::{Result, Var};

pub(super) fn rewrite(node: Node, context: &mut RewriteContext<'_>) -> Result<Node> {
    push(node, Vec::new(), &mut context.made)
}

/// `node` under a filter of `conditions`, all of which are deterministic.
fn push(mut node: Node, mut conditions: Vec<Expr>, made: &mut Rewrites) -> Result<Node> {
    if let Op::Filter(own) = &mut node.op {
        let (movable, fixed): (Vec<_>, _) =
            std::mem::take(own).into_iter().partition(Expr::is_deterministic);
        conditions.extend(movable);
        return Ok(crate::deeper(|| push(node.take_first(), conditions, made))?.filter(fixed));
    }
    if let Some(required) = required_of_optional(&node, &conditions) {
        conditions.extend(required.into_iter().filter(Expr::is_deterministic));
        made.add(Rewrite::PushDownFilter);
        return crate::deeper(|| push(Node::join(node.inputs), conditions, made));
    }
    let mut below = vec![Vec::new(); node.inputs.len()];
    if let (Op::NonInnerJoin(NonInnerJoin { conditions: own, .. }), [left, right]) =
        (&mut node.op, &node.inputs[..])
    {
        let is_local = |var: &Var| right.certain.contains(var) || !left.maybe.contains(var);
        below[1].extend(
            own.extract_if(.., |it| it.is_deterministic() && it.vars().iter().all(is_local)),
        );
    }
    conditions.retain(|condition| {
        let places = deciders(&node, &condition.vars());
        places.iter().for_each(|&place| below[place].push(condition.clone()));
        places.is_empty()
    });
    if below.iter().any(|moved| !moved.is_empty()) {
        made.add(Rewrite::PushDownFilter);
    }
    Ok(node
        .map(|place, input| push(input, std::mem::take(&mut below[place]), made))?
        .filter(conditions))
}

/// If `node` is an optional part without which the conditions cannot hold, and so a join: its own.
fn required_of_optional(node: &Node, conditions: &[Expr]) -> Option<Vec<Expr>> {
    let Op::NonInnerJoin(NonInnerJoin {
        kind: JoinKind::Left,
        conditions: own,
        correlation: Correlation::None,
    }) = &node.op
    else {
        return None;
    };
    let is_optional =
        |var| node.inputs[1].maybe.contains(&var) && !node.inputs[0].maybe.contains(&var);
    let is_required = conditions.iter().flat_map(Expr::requires).any(is_optional);
    (is_required && own.iter().all(Expr::is_deterministic)).then(|| own.clone())
}

/// The inputs of `node` to which a condition over `vars` can move. It goes to all of them.
fn deciders(node: &Node, vars: &[Var]) -> Vec<usize> {
    let first_if = |holds: bool| if holds { vec![0] } else { Vec::new() };
    let settles = |input: &Node, others: &dyn Fn(&Var) -> bool| {
        vars.iter().all(|var| input.certain.contains(var) || !others(var))
    };
    match &node.op {
        Op::Union => (0..node.inputs.len()).collect(),
        Op::Distinct | Op::Sort(_) => vec![0],
        Op::Project(kept) => first_if(vars.iter().all(|var| kept.contains(var))),
        Op::Group(keys, ..) => {
            first_if(!keys.is_empty() && vars.iter().all(|var| keys.contains(var)))
        }
        Op::Extend(var, _) => first_if(settles(&node.inputs[0], &|other| other == var)),
        Op::Service(service) => {
            first_if(settles(&node.inputs[0], &|var| service.scope().any(|(it, _)| it == *var)))
        }
        Op::NonInnerJoin(join) => first_if(match join.kind {
            JoinKind::Left => settles(&node.inputs[0], &|var| node.inputs[1].maybe.contains(var)),
            JoinKind::Mark(mark) => !vars.contains(&mark),
            _ => true,
        }),
        Op::Join => {
            // What leaves decide is placed once they have been ordered.
            let leaves = node.inputs.iter().filter(|input| input.inputs.is_empty());
            let bound: VarSet = leaves.flat_map(|leaf| &leaf.certain).copied().collect();
            let decides = |&place: &usize| {
                let others = || node.inputs.iter().enumerate().filter(move |&(at, _)| at != place);
                let input = &node.inputs[place];
                !input.inputs.is_empty()
                    && settles(input, &|var| others().any(|(_, it)| it.maybe.contains(var)))
            };
            let is_open = !vars.iter().all(|var| bound.contains(var));
            (0..node.inputs.len()).filter(|_| is_open).find(decides).into_iter().collect()
        }
        _ => Vec::new(),
    }
}
