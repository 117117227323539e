//! The operators and functional forms, on one row.

use std::cmp::Ordering;

use triplet_dictionary::{Dictionary, Id, Kind};
use triplet_planner::expression::Operation;

use super::node::{Node, Row};
use crate::value::{Arithmetic, Duration, Fault, Numeric, Outcome, Value, compare, equal, settle};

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
            any(list, |other| equal(value, other.parsed(row)?))?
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
        (Operation::Plus, [node]) => return node.parsed(row)?.numeric().map(Value::Number),
        (Operation::Minus, [node]) => {
            return match node.parsed(row)? {
                Value::Duration(duration) => duration.negated().map(Value::Duration),
                value => value.numeric()?.negated().map(Value::Number),
            }
            .ok_or(Fault::Type);
        }
        (_, [a, b]) => match (arithmetic(operation), Comparison::of(operation)) {
            (Some(how), _) => {
                return calculate(how, a.parsed(row)?, b.parsed(row)?).ok_or(Fault::Type);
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
    equal(a.parsed(row)?, b.parsed(row)?)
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
        _ => compare(a.parsed(row)?, b.parsed(row)?),
    }
}

fn calculate(how: Arithmetic, a: Value<'_>, b: Value<'_>) -> Option<Value<'static>> {
    use Arithmetic::{Add, Subtract};
    Some(match (how, a, b) {
        (_, Value::Number(a), Value::Number(b)) => Value::Number(how.apply(a, b)?),
        (Subtract, Value::Moment(end), Value::Moment(start)) => {
            Value::Duration(Duration::between(start, end)?)
        }
        (Subtract, _, Value::Duration(b)) => {
            return calculate(Add, a, Value::Duration(b.negated()?));
        }
        (Add, Value::Duration(a), Value::Duration(b)) => Value::Duration(a.plus(b)?),
        (Add, Value::Moment(start), Value::Duration(duration))
        | (Add, Value::Duration(duration), Value::Moment(start)) => {
            Value::Moment(duration.after(start)?)
        }
        _ => Value::Number(how.apply(promoted(a, b)?, promoted(b, a)?)?),
    })
}

/// A number that may be wide, as an operand beside `other`.
fn promoted(value: Value<'_>, other: Value<'_>) -> Option<Numeric> {
    match (value, other) {
        (Value::Wide(..), Value::Number(Numeric::Double(_))) => value.double().map(Numeric::Double),
        (Value::Wide(..), Value::Number(Numeric::Float(_))) => {
            Some(Numeric::Float(value.double()? as f32))
        }
        _ => value.numeric().ok(),
    }
}
