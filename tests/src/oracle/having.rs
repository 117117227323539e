//! What `HAVING` sees beyond the parser's algebra: the aliases of its `SELECT`, and a sample of
//! each other variable that is not a key (section 18.2.4.1).

use oxrdf::Variable;
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, GraphPattern};

use super::in_scope;

/// For expressions of a `SELECT` over a `HAVING` over groups, the same with the `HAVING` on top.
pub(super) fn rewritten(pattern: &GraphPattern) -> Option<GraphPattern> {
    use GraphPattern as P;
    let mut aliases = Vec::new();
    let mut below = pattern;
    while let P::Extend { inner, variable, expression } = below {
        aliases.push((variable.clone(), expression.clone()));
        below = inner;
    }
    let P::Filter { expr, inner: groups } = below else { return None };
    let P::Group { inner, variables, aggregates } = &**groups else { return None };
    let mut taken = in_scope(groups);
    taken.extend(aliases.iter().map(|(alias, _)| alias.as_str().to_owned()));
    let mut loose = in_scope(inner);
    loose.retain(|name| !taken.contains(name) && expr.to_string().contains(&format!("?{name}")));
    if aliases.is_empty() && loose.is_empty() {
        return None;
    }
    let aggregates = aggregates.iter().cloned().chain(loose.into_iter().map(sample)).collect();
    let mut rows = P::Group { inner: inner.clone(), variables: variables.clone(), aggregates };
    for (variable, expression) in aliases.into_iter().rev() {
        rows = P::Extend { inner: Box::new(rows), variable, expression };
    }
    Some(P::Filter { expr: expr.clone(), inner: Box::new(rows) })
}

fn sample(name: String) -> (Variable, AggregateExpression) {
    let variable = Variable::new_unchecked(name);
    let expr = Expression::Variable(variable.clone());
    let name = AggregateFunction::Sample;
    (variable, AggregateExpression::FunctionCall { name, expr, distinct: false })
}
