//! The operators and functional forms, on one row.

use std::cmp::Ordering;

use triplet_dictionary::{Dictionary, Id, Kind};
use triplet_planner::expression::Operation;
use triplet_value::{calculate, negate};

use super::node::{Node, Row};
use crate::value::{Arithmetic, Fault, Outcome, Value, compare, equal, settle};

/// The arithmetic that an operation does, if any.
pub(super) fn arithmetic(operation: &Operation) -> Option<Arithmetic> {
    Some(match operation {
        Operation::Add => Arithmetic::Add,
        Operation::Subtract => Arithmetic::Subtract,
        Operation::Multiply => Arithmetic::Multiply,
        Operation::Divide => Arithmetic::Divide,
        _ => return None,
    })
}

/// Whether a comparison holds of operands that are less, equal and greater.
#[derive(Debug, Clone, Copy)]
pub(super) struct Comparison([bool; 3]);

impl Comparison {
    pub(super) fn of(operation: &Operation) -> Option<Self> {
        Some(Self(match operation {
            Operation::Less => [true, false, false],
            Operation::LessOrEqual => [true, true, false],
            Operation::Equal => [false, true, false],
            Operation::GreaterOrEqual => [false, true, true],
            Operation::Greater => [false, false, true],
            _ => return None,
        }))
    }

    #[inline]
    pub(super) fn holds(self, order: Ordering) -> bool {
        self.0[(order as i8 + 1) as usize]
    }
}

pub(super) fn evaluate<'a>(
    operation: &Operation,
    operands: &'a mut [Node],
    row: &mut Row<'_>,
) -> Outcome<Value<'a>> {
    row.spend(operands.len())?;
    let truth = match (operation, operands) {
        (Operation::Or, operands) => any(operands, |node| node.truth(row))?,
        (Operation::And, operands) => !any(operands, |node| Ok(!node.truth(row)?))?,
        (Operation::Not, [node]) => !node.truth(row)?,
        (Operation::Equal, [a, b]) => are_equal(a, b, row)?,
        (Operation::SameTerm, [a, b]) => are_same(a, b, row)?,
        (Operation::In, [_]) => false,
        (Operation::In, [node, list @ ..]) => {
            let value = node.parsed(row)?;
            any(list, |other| Ok(equal(value, other.parsed(row)?)?))?
        }
        (Operation::If, [test, yes, no]) => {
            return if test.truth(row)? { yes.raw(row) } else { no.raw(row) };
        }
        (Operation::Coalesce, operands) => {
            let mut outcomes = operands.iter_mut().map(|node| node.raw(row));
            return outcomes
                .find(|outcome| !matches!(outcome, Err(Fault::Type)))
                .unwrap_or(Err(Fault::Type));
        }
        (Operation::Plus, [node]) => return Ok(Value::Number(node.parsed(row)?.numeric()?)),
        (Operation::Minus, [node]) => return Ok(negate(node.parsed(row)?)?),
        (_, [a, b]) => match (arithmetic(operation), Comparison::of(operation)) {
            (Some(how), _) => {
                return Ok(calculate(how, a.parsed(row)?, b.parsed(row)?)?);
            }
            (_, Some(comparison)) => order(a, b, row)?.is_some_and(|order| comparison.holds(order)),
            _ => return Err(Fault::Type),
        },
        _ => return Err(Fault::Type),
    };
    Ok(Value::Boolean(truth))
}

/// Three-valued "or": an error counts only if nothing is true.
fn any(nodes: &mut [Node], mut test: impl FnMut(&mut Node) -> Outcome<bool>) -> Outcome<bool> {
    let mut otherwise = Ok(false);
    for node in nodes {
        match settle(test(node))? {
            Some(true) => return Ok(true),
            Some(false) => {}
            None => otherwise = Err(Fault::Type),
        }
    }
    otherwise
}

/// `=`, if the ids tell: both must be the dictionary's, and one must equal only itself.
#[inline]
pub(super) fn equal_ids(dictionary: &Dictionary, a: Id, b: Id) -> Option<bool> {
    let (low, high) = (a.min(b), a.max(b));
    let (strings, tagged) = (dictionary.section(Kind::String), dictionary.section(Kind::Tagged));
    let tell = low < dictionary.section(Kind::Iri).end
        || tagged.contains(&low)
        || tagged.contains(&high)
        || (strings.start <= low && high < strings.end);
    (tell && !low.is_none() && high < dictionary.end()).then_some(a == b)
}

fn are_equal(a: &mut Node, b: &mut Node, row: &mut Row<'_>) -> Outcome<bool> {
    let (a, b) = (a.operand(row)?, b.operand(row)?);
    if let (Value::Id(a), Value::Id(b)) = (a.raw, b.raw)
        && let Some(answer) = equal_ids(row.context.snapshot.dictionary(), a, b)
    {
        return Ok(answer);
    }
    Ok(equal(a.parsed(row)?, b.parsed(row)?)?)
}

fn are_same(a: &mut Node, b: &mut Node, row: &mut Row<'_>) -> Outcome<bool> {
    let (a, b) = (a.operand(row)?, b.operand(row)?);
    match (a.raw, b.raw) {
        (Value::Id(a), Value::Id(b)) if a == b || a.max(b) < triplet_planner::FIRST_LOCAL => {
            Ok(a == b)
        }
        _ => Ok(a.spelled(row)? == b.spelled(row)?),
    }
}

fn order(a: &mut Node, b: &mut Node, row: &mut Row<'_>) -> Outcome<Option<Ordering>> {
    let (a, b) = (a.operand(row)?, b.operand(row)?);
    let strings = row.context.snapshot.dictionary().section(Kind::String);
    match (a.raw, b.raw) {
        (Value::Id(a), Value::Id(b)) if strings.contains(&a) && strings.contains(&b) => {
            Ok(Some(a.cmp(&b)))
        }
        _ => Ok(compare(a.parsed(row)?, b.parsed(row)?)?),
    }
}
