//! Answers from the statistics how many triples, subjects, predicates or objects there are, in all or
//! with one predicate. They count all graphs together, so the pattern's graphs must hold every quad.

use oxrdf::Literal;
use triplet_index::Role;
use triplet_statistics::Statistics;

use super::RewriteContext;
use crate::clause::Table;
use crate::expression::{Aggregate, AggregateFunction, Expr};
use crate::logical::{Node, Op};
use crate::switches::Rewrite;
use crate::{Graphs, Pattern, Result};

pub(super) fn rewrite(node: Node, context: &mut RewriteContext<'_>) -> Result<Node> {
    let node = node.map(|_, input| rewrite(input, context))?;
    let (Op::Group(keys, aggregates, _), [Node { op: Op::Pattern(pattern), .. }]) =
        (&node.op, &node.inputs[..])
    else {
        return Ok(node);
    };
    if !keys.is_empty() || !pattern.is_whole() || !pattern.graphs.hold_all(context.statistics)? {
        return Ok(node);
    }
    let mut row = Vec::new();
    for aggregate in aggregates {
        let Some(count) = count(aggregate, pattern, context.statistics)? else { return Ok(node) };
        row.push(context.constants.id(context.snapshot, Literal::from(count).as_ref().into())?);
    }
    context.made.add(Rewrite::StoredCounts);
    let vars = aggregates.iter().map(|it| it.var).collect();
    Ok(Node::leaf(Op::Table(Table { vars, rows: [row].into() })))
}

fn count(aggregate: &Aggregate, pattern: &Pattern, statistics: &Statistics) -> Result<Option<u64>> {
    let predicate = pattern.atom(Role::Predicate);
    let role = match (&aggregate.function, &aggregate.argument) {
        (AggregateFunction::Count, None) => None,
        (AggregateFunction::Count, &Some(Expr::Var(var))) if pattern.role_of(var).is_some() => {
            pattern.role_of(var)
        }
        _ => return Ok(None),
    };
    Ok(match (&aggregate.distinct, role, &pattern.graphs) {
        (Some(_), Some(role), _) => statistics.distinct_atoms(role, predicate)?,
        (Some(_), None, _) => None,
        (None, _, Graphs::Merged(_)) => Some(statistics.distinct_triples(predicate)?),
        (None, ..) => Some(statistics.pattern_size([None, predicate, None])?),
    })
}
