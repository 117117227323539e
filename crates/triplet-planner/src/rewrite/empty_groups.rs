//! Aggregates without `GROUP BY` give a row even for no input. Where they are worked out for many
//! graphs or outer rows at once, by grouping on those, a left join brings the empty groups back.
//! To leave it out is known as the count bug.

use oxrdf::Literal;

use super::RewriteContext;
use crate::Result;
use crate::clause::JoinKind;
use crate::expression::{Aggregate, AggregateFunction, Expr, Operation};
use crate::logical::{Correlation, Node, Op};

pub(super) fn rewrite(node: Node, context: &mut RewriteContext<'_>) -> Result<Node> {
    let mut node = node.map(|_, input| rewrite(input, context))?;
    let graphs = if let Op::Group(.., graphs) = &mut node.op { graphs.take() } else { None };
    match graphs {
        Some(graphs) => group_each(Node::leaf(Op::Graphs(graphs)), node, context),
        None => Ok(node),
    }
}

/// Each row of `domain`, with the aggregates of its group among `groups`, or else those of no rows.
pub(super) fn group_each(
    domain: Node,
    mut groups: Node,
    context: &mut RewriteContext<'_>,
) -> Result<Node> {
    let Op::Group(_, aggregates, _) = &mut groups.op else { return Ok(groups) };
    let size = context.variables.hidden();
    let mut results = Vec::new();
    for aggregate in aggregates.iter_mut() {
        let otherwise = match aggregate.function {
            AggregateFunction::Count | AggregateFunction::Sum | AggregateFunction::Avg => {
                Literal::from(0)
            }
            AggregateFunction::GroupConcat { .. } => Literal::from(""),
            _ => continue,
        };
        let otherwise = context.constants.id(context.snapshot, otherwise.as_ref().into())?;
        let result = std::mem::replace(&mut aggregate.var, context.variables.hidden());
        let choice = vec![Expr::Bound(size), Expr::Var(aggregate.var), Expr::Constant(otherwise)];
        results.push((result, Expr::Apply(Operation::If, choice)));
    }
    let function = AggregateFunction::Count;
    aggregates.push(Aggregate { var: size, function, argument: None, distinct: None });
    let groups = Node::new(groups.op, groups.inputs);
    let joined = domain.non_inner_join(groups, JoinKind::Left, Vec::new(), Correlation::None);
    Ok(results.into_iter().fold(joined, |node, (var, choice)| node.extend(var, choice)))
}
