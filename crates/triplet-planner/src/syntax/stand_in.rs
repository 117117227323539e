//! Spellings that `spargebra` reads correctly and once, and what each stands in for.

use std::mem::{replace, take};

use oxrdf::BlankNode;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{TermPattern, TriplePattern};

use super::invalid::{restore_iri, restore_literal, restore_name};

const NAMESPACE: &str = "urn:x-triplet:syntax:";
/// Parts a blank node's label from the number that makes it new to `spargebra`.
const LABEL_MARK: &str = "·triplet·";

/// The IRI to call instead of `NOT`, `REGEX`, `REPLACE` or `SUBSTR`, or to mark a `HAVING`.
pub(super) fn function(name: &str) -> String {
    format!(" <{NAMESPACE}{}>", name.to_ascii_uppercase())
}

/// An expression for the variable in which `spargebra` sees no variable.
pub(super) fn variable(variable: &str) -> String {
    format!(" COALESCE({}({variable}))", function("VARIABLE"))
}

pub(super) fn label(label: &str, number: usize) -> String {
    format!("{label}{LABEL_MARK}{number}")
}

/// The name and the arguments, if it calls a stand-in.
fn call(expression: &mut Expression) -> Option<(&str, &mut Vec<Expression>)> {
    let Expression::FunctionCall(Function::Custom(iri), arguments) = expression else {
        return None;
    };
    Some((iri.as_str().strip_prefix(NAMESPACE)?, arguments))
}

/// Counts the arguments again, because a user can write these IRIs too.
pub(super) fn restore_expression(expression: &mut Expression) {
    if let Expression::Coalesce(list) = expression
        && let [only] = &mut list[..]
        && let Some(("VARIABLE", arguments)) = call(only)
        && let [Expression::Variable(_)] = arguments[..]
    {
        *expression = arguments.remove(0);
    } else if let Some((name, arguments)) = call(expression) {
        *expression = match (name, arguments.len()) {
            ("NOT", 1) => Expression::Not(arguments.remove(0).into()),
            ("REGEX", 2 | 3) => Expression::FunctionCall(Function::Regex, take(arguments)),
            ("REPLACE", 3 | 4) => Expression::FunctionCall(Function::Replace, take(arguments)),
            ("SUBSTR", 2 | 3) => Expression::FunctionCall(Function::SubStr, take(arguments)),
            _ => return,
        };
    }
}

/// Moves a marked `HAVING` above the expressions of its `SELECT`, whose names it reads. `selected`
/// is what that projects.
pub(super) fn restore_having(selected: &mut GraphPattern) {
    let top = match selected {
        GraphPattern::OrderBy { inner, .. } => &mut **inner,
        other => other,
    };
    let mut below = &mut *top;
    while let GraphPattern::Extend { inner, .. } = below {
        below = inner;
    }
    // A `VALUES` after the query is joined with what `HAVING` leaves.
    if let GraphPattern::Join { left, .. } = below {
        below = left;
    }
    let GraphPattern::Filter { expr: Expression::And(condition, mark), inner } = below else {
        return;
    };
    if matches!(call(mark), Some(("HAVING", _))) {
        let expr = replace(&mut **condition, Expression::Coalesce(Vec::new()));
        *below = take(inner);
        *top = GraphPattern::Filter { expr, inner: Box::new(take(top)) };
    }
}

pub(super) fn restore_triple(triple: &mut TriplePattern) {
    restore_term(&mut triple.subject);
    restore_name(&mut triple.predicate);
    restore_term(&mut triple.object);
}

pub(super) fn restore_term(term: &mut TermPattern) {
    match term {
        TermPattern::BlankNode(node) => {
            if let Some((label, _)) = node.as_str().rsplit_once(LABEL_MARK) {
                *node = BlankNode::new_unchecked(label);
            }
        }
        TermPattern::NamedNode(node) => restore_iri(node),
        TermPattern::Literal(literal) => restore_literal(literal),
        TermPattern::Variable(_) => {}
    }
}
