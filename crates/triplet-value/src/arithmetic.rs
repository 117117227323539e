//! XPath's arithmetic operators, on numbers, durations, dates and times.

use crate::duration::Duration;
use crate::numeric::{Arithmetic, Numeric};
use crate::value::{TypeError, Value};

/// A binary operator on parsed values.
#[inline]
pub fn calculate(how: Arithmetic, a: Value<'_>, b: Value<'_>) -> Result<Value<'static>, TypeError> {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => how.apply(a, b).map(Value::Number),
        _ => on_others(how, a, b),
    }
    .ok_or(TypeError)
}

/// Unary minus on a parsed value.
pub fn negate(value: Value<'_>) -> Result<Value<'static>, TypeError> {
    match value {
        Value::Duration(duration) => duration.negated().map(Value::Duration),
        _ => value.numeric()?.negated().map(Value::Number),
    }
    .ok_or(TypeError)
}

fn on_others(how: Arithmetic, a: Value<'_>, b: Value<'_>) -> Option<Value<'static>> {
    use Arithmetic::{Add, Divide, Multiply, Subtract};
    Some(match (how, a, b) {
        (Subtract, Value::Moment(end), Value::Moment(start)) => {
            Value::Duration(Duration::between(start, end)?)
        }
        (Subtract, _, Value::Duration(b)) => on_others(Add, a, Value::Duration(b.negated()?))?,
        (Add, Value::Duration(a), Value::Duration(b)) => Value::Duration(a.plus(b)?),
        (Add, Value::Moment(start), Value::Duration(duration))
        | (Add, Value::Duration(duration), Value::Moment(start)) => {
            Value::Moment(duration.after(start)?)
        }
        (Divide, Value::Duration(a), Value::Duration(b)) => {
            Value::Number(Numeric::Decimal(a.ratio(b)?))
        }
        (Multiply | Divide, Value::Duration(duration), by)
        | (Multiply, by, Value::Duration(duration)) => {
            // XPath promotes a float to a double, which is not the double nearest to its spelling.
            let by = match by {
                Value::Number(by) if !matches!(by, Numeric::Float(_)) => by,
                _ => Numeric::Double(by.double()?),
            };
            Value::Duration(duration.scaled(by, how == Divide)?)
        }
        _ => Value::Number(how.apply(promoted(a, b)?, promoted(b, a)?)?),
    })
}

/// A number that may be wide, as an operand beside `other`.
fn promoted(value: Value<'_>, other: Value<'_>) -> Option<Numeric> {
    match (value, other) {
        (Value::Wide(..), Value::Number(Numeric::Double(_))) => value.double().map(Numeric::Double),
        (Value::Wide(..), Value::Number(Numeric::Float(_))) => value.float().map(Numeric::Float),
        _ => value.numeric().ok(),
    }
}
