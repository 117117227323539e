//! Finishes `spargebra`'s tree: restores the stand-ins, balances chains, and bounds the depth.

use std::mem::replace;

use spargebra::Query;
use spargebra::algebra::{
    AggregateExpression, Expression, GraphPattern, OrderExpression, PropertyPathExpression as Path,
};

use super::fault::Checked;
use super::invalid::{restore_iri, restore_literal, restore_name, restore_value};
use super::limits::MAX_DEPTH;
use super::stand_in::{restore_expression, restore_having, restore_term, restore_triple};

/// A chain of up to this many operators keeps the shape that the specification gives it. No
/// balanced chain within the limits has as many down its left side, so none is balanced twice.
const SHORT_CHAIN: usize = 18;

enum Node<'a> {
    Pattern(&'a mut GraphPattern),
    Expression(&'a mut Expression),
    Path(&'a mut Path),
}

pub(super) fn finish(query: &mut Query) -> Checked<()> {
    if let Query::Construct { template, .. } = query {
        template.iter_mut().for_each(restore_triple);
    }
    let (Query::Select { pattern: root, dataset, .. }
    | Query::Construct { pattern: root, dataset, .. }
    | Query::Describe { pattern: root, dataset, .. }
    | Query::Ask { pattern: root, dataset, .. }) = query;
    if let Some(dataset) = dataset {
        dataset.default.iter_mut().chain(dataset.named.iter_mut().flatten()).for_each(restore_iri);
    }
    let mut pending = vec![(Node::Pattern(root), 1)];
    while let Some((node, depth)) = pending.pop() {
        MAX_DEPTH.check(depth)?;
        let mut visit = |child| pending.push((child, depth + 1));
        match node {
            Node::Pattern(node) => pattern(node, &mut visit),
            Node::Expression(node) => expression(node, &mut visit),
            Node::Path(node) => path(node, &mut visit),
        }
    }
    Ok(())
}

fn pattern<'a>(node: &'a mut GraphPattern, visit: &mut impl FnMut(Node<'a>)) {
    use GraphPattern as P;
    balance(
        node,
        P::default,
        |node| if let P::Union { left, right } = node { Some((left, right)) } else { None },
        |left, right| P::Union { left, right },
    );
    match node {
        P::Bgp { patterns } => patterns.iter_mut().for_each(restore_triple),
        P::Path { subject, path, object } => {
            restore_term(subject);
            restore_term(object);
            visit(Node::Path(path));
        }
        P::Values { bindings, .. } => {
            bindings.iter_mut().flatten().flatten().for_each(restore_value)
        }
        P::Join { left, right } | P::Union { left, right } | P::Minus { left, right } => {
            visit(Node::Pattern(left));
            visit(Node::Pattern(right));
        }
        P::LeftJoin { left, right, expression } => {
            visit(Node::Pattern(left));
            visit(Node::Pattern(right));
            expression.iter_mut().map(Node::Expression).for_each(visit);
        }
        P::Filter { inner, expr: expression } | P::Extend { inner, expression, .. } => {
            visit(Node::Pattern(inner));
            visit(Node::Expression(expression));
        }
        P::OrderBy { inner, expression } => {
            visit(Node::Pattern(inner));
            for OrderExpression::Asc(key) | OrderExpression::Desc(key) in expression {
                visit(Node::Expression(key));
            }
        }
        P::Group { inner, aggregates, .. } => {
            visit(Node::Pattern(inner));
            for (_, aggregate) in aggregates {
                if let AggregateExpression::FunctionCall { expr, .. } = aggregate {
                    visit(Node::Expression(expr));
                }
            }
        }
        P::Graph { name, inner } => {
            restore_name(name);
            visit(Node::Pattern(inner));
        }
        P::Project { inner, .. } => {
            restore_having(inner);
            visit(Node::Pattern(inner));
        }
        P::Distinct { inner }
        | P::Reduced { inner }
        | P::Slice { inner, .. }
        | P::Service { inner, .. } => visit(Node::Pattern(inner)),
    }
}

fn expression<'a>(node: &'a mut Expression, visit: &mut impl FnMut(Node<'a>)) {
    use Expression as E;
    restore_expression(node);
    let hole = || E::Coalesce(Vec::new());
    balance(node, hole, |node| if let E::Or(a, b) = node { Some((a, b)) } else { None }, E::Or);
    balance(node, hole, |node| if let E::And(a, b) = node { Some((a, b)) } else { None }, E::And);
    match node {
        E::NamedNode(node) => restore_iri(node),
        E::Literal(literal) => restore_literal(literal),
        E::Variable(_) | E::Bound(_) => {}
        E::UnaryPlus(a) | E::UnaryMinus(a) | E::Not(a) => visit(Node::Expression(a)),
        E::Or(a, b)
        | E::And(a, b)
        | E::Equal(a, b)
        | E::SameTerm(a, b)
        | E::Greater(a, b)
        | E::GreaterOrEqual(a, b)
        | E::Less(a, b)
        | E::LessOrEqual(a, b)
        | E::Add(a, b)
        | E::Subtract(a, b)
        | E::Multiply(a, b)
        | E::Divide(a, b) => [a, b].into_iter().for_each(|a| visit(Node::Expression(a))),
        E::If(a, b, c) => [a, b, c].into_iter().for_each(|a| visit(Node::Expression(a))),
        E::In(a, list) => list.iter_mut().chain([&mut **a]).map(Node::Expression).for_each(visit),
        E::Coalesce(list) | E::FunctionCall(_, list) => {
            list.iter_mut().map(Node::Expression).for_each(visit);
        }
        E::Exists(inner) => visit(Node::Pattern(inner)),
    }
}

fn path<'a>(node: &'a mut Path, visit: &mut impl FnMut(Node<'a>)) {
    balance(
        node,
        || Path::NegatedPropertySet(Vec::new()),
        |node| if let Path::Alternative(a, b) = node { Some((a, b)) } else { None },
        Path::Alternative,
    );
    match node {
        Path::NamedNode(node) => restore_iri(node),
        Path::NegatedPropertySet(nodes) => nodes.iter_mut().for_each(restore_iri),
        Path::Reverse(a) | Path::ZeroOrMore(a) | Path::OneOrMore(a) | Path::ZeroOrOne(a) => {
            visit(Node::Path(a));
        }
        Path::Sequence(a, b) | Path::Alternative(a, b) => {
            visit(Node::Path(a));
            visit(Node::Path(b));
        }
    }
}

/// Rebuilds a long left-deep chain of one associative operator as a balanced tree, with the
/// operands in the same order. `hole` makes a value to leave in place of one that is moved.
fn balance<T>(
    root: &mut T,
    hole: impl Fn() -> T,
    split: impl Fn(&mut T) -> Option<(&mut Box<T>, &mut Box<T>)>,
    join: impl Fn(Box<T>, Box<T>) -> T,
) {
    let is_long = (0..=SHORT_CHAIN).try_fold(&mut *root, |node, _| Some(&mut **split(node)?.0));
    if is_long.is_none() {
        return;
    }
    let mut operands = Vec::new();
    let mut rest = replace(root, hole());
    while let Some((left, right)) = split(&mut rest) {
        operands.push(replace(&mut **right, hole()));
        rest = replace(&mut **left, hole());
    }
    operands.push(rest);
    // Pairing from the right leaves the first operand the shallowest.
    while operands.len() > 1 {
        let mut level = std::mem::take(&mut operands).into_iter();
        while let Some(right) = level.next() {
            operands.push(match level.next() {
                Some(left) => join(left.into(), right.into()),
                None => right,
            });
        }
    }
    *root = operands.remove(0);
}
