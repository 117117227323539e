//! Constant folding: an expression that reads no variable is worked out before planning, so that
//! ranges and lookups apply to it.
//!
//! It must not depend on chance. One that is an error becomes the constant for an error, and one
//! that passes a limit stays, since no row may come to it.

use oxrdf::Term;
use triplet_dictionary::Id;

use super::RewriteContext;
use crate::expression::{Expr, Function, Operation};
use crate::logical::{Node, Op};
use crate::switches::{Rewrite, Switches};
use crate::{Constants, Form, Plan, QueryPlan, Result, Variables};

/// Runs a plan of one row and one column. Gives its term if that is bound, or `None` if it fails.
pub type Evaluate<'a> = dyn Fn(QueryPlan) -> Option<Option<Term>> + 'a;

/// A longer text is left for the run, which counts it in the memory budget.
const MOST_TEXT: usize = 1 << 16;

pub(super) fn rewrite(node: Node, context: &mut RewriteContext<'_>) -> Result<Node> {
    let mut node = node.map(|_, input| rewrite(input, context))?;
    let mut is_changed = false;
    for expr in node.op.expressions_mut() {
        let mut below = node.inputs.first();
        while let Some(extend) = below.filter(|it| matches!(it.op, Op::Extend(..))) {
            extend.pin().into_iter().for_each(|(var, id)| expr.fix(var, id));
            below = extend.inputs.first();
        }
        is_changed |= fold(expr, context)?;
    }
    if !is_changed {
        return Ok(node);
    }
    context.made.add(Rewrite::FoldConstants);
    node.map(|_, input| Ok(input))
}

/// Says whether it has changed.
fn fold(expr: &mut Expr, context: &mut RewriteContext<'_>) -> Result<bool> {
    let Expr::Apply(operation, operands) = expr else { return Ok(false) };
    let mut is_changed = false;
    for operand in operands.iter_mut() {
        is_changed |= crate::deeper(|| fold(operand, context))?;
    }
    let ids = operands.iter().map(|it| if let Expr::Constant(id) = *it { Some(id) } else { None });
    let Some(ids) = ids.collect::<Option<Vec<Id>>>().filter(|_| operation.is_deterministic())
    else {
        return Ok(is_changed);
    };
    let is_now = *operation == Operation::Call(Function::Now);
    let id = context.now.filter(|_| is_now).map_or_else(|| value(operation, &ids, context), Ok)?;
    if is_now {
        context.now = Some(id);
    }
    id.into_iter().for_each(|id| *expr = Expr::Constant(id));
    Ok(is_changed || id.is_some())
}

fn value(
    operation: &Operation,
    operands: &[Id],
    context: &mut RewriteContext<'_>,
) -> Result<Option<Id>> {
    let snapshot = context.snapshot;
    // With constants of its own, so that the cost does not grow with the query's.
    let mut constants = Constants::default();
    let mut own = Vec::new();
    for term in operands.iter().map(|&id| context.constants.term(id)) {
        let id = term.map_or(Ok(Id::NONE), |term| constants.id(snapshot, term.as_ref()))?;
        own.push(Expr::Constant(id));
    }
    let mut variables = Variables::default();
    let mut root = Plan::unit().extend(variables.hidden(), Expr::Apply(operation.clone(), own));
    root.finish(Switches::default());
    let plan = QueryPlan::new(root, Form::Select, variables, constants, context.base, snapshot)?;
    Ok(match (context.evaluate)(plan) {
        Some(Some(Term::Literal(literal))) if literal.value().len() > MOST_TEXT => None,
        Some(Some(term)) => Some(context.constants.id(snapshot, term.as_ref())?),
        Some(None) => Some(Id::NONE),
        None => None,
    })
}
