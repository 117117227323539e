//! `OPTIONAL { … ?v … } FILTER(!BOUND(?v))` is `NOT EXISTS`, if every match binds the variable and
//! nothing before it can. As an anti-join it makes no pairs.

use super::RewriteContext;
use crate::Result;
use crate::clause::JoinKind;
use crate::expression::{Expr, Operation};
use crate::logical::{Node, Op};
use crate::switches::Rewrite;

pub(super) fn rewrite(node: Node, context: &mut RewriteContext<'_>) -> Result<Node> {
    let mut node = node.map(|_, input| rewrite(input, context))?;
    let (Op::Filter(conditions), [optional]) = (&mut node.op, &mut node.inputs[..]) else {
        return Ok(node);
    };
    let (Op::NonInnerJoin(join), [left, right]) = (&mut optional.op, &optional.inputs[..]) else {
        return Ok(node);
    };
    let denies_match = |condition: &Expr| {
        matches!(condition, Expr::Apply(Operation::Not, operands)
            if matches!(operands[..], [Expr::Bound(var)]
                if right.certain.contains(&var) && !left.maybe.contains(&var)))
    };
    if join.kind != JoinKind::Left || !conditions.iter().any(denies_match) {
        return Ok(node);
    }
    conditions.retain(|condition| !denies_match(condition));
    join.kind = JoinKind::Anti;
    context.made.add(Rewrite::OptionalToAntiJoin);
    // What is above still expects the optional variables.
    let vars = Vec::from_iter(node.maybe.iter().copied());
    Ok(node
        .map(|_, anti| anti.map(|_, input| Ok::<_, crate::PlanError>(input)))?
        .then(Op::Project(vars)))
}
