//! The functions on numbers. Each result has its operand's type.

use rust_decimal::Decimal;
use triplet_planner::expression::Function;

use crate::expression::node::{Fault, Outcome};
use triplet_value::{Numeric, Value, round_half_up};

pub(super) fn call(function: &Function, values: &[Value<'_>]) -> Outcome<Value<'static>> {
    match (function, values) {
        (_, [value]) => apply(function, value.numeric()?),
        _ => None,
    }
    .map(Value::Number)
    .ok_or(Fault::Type)
}

fn apply(function: &Function, number: Numeric) -> Option<Numeric> {
    let on_double = |value: f64| match function {
        Function::Abs => value.abs(),
        Function::Ceil => value.ceil(),
        Function::Floor => value.floor(),
        _ => round_half_up(value),
    };
    Some(match (function, number) {
        (_, Numeric::Double(value)) => Numeric::Double(on_double(value)),
        (_, Numeric::Float(value)) => Numeric::Float(on_double(value.into()) as f32),
        (Function::Abs, Numeric::Integer(value)) => Numeric::Integer(value.checked_abs()?),
        (Function::Abs, Numeric::Decimal(value)) => Numeric::Decimal(value.abs()),
        (_, Numeric::Integer(_)) => number,
        (_, Numeric::Decimal(value)) => {
            let one = 10_i128.pow(value.scale());
            let raised = value.mantissa() + rounding_offset(function, one);
            Numeric::Decimal(Decimal::try_from_i128_with_scale(raised.div_euclid(one), 0).ok()?)
        }
    })
}

/// What is added to a decimal's units before their fraction is cut off, given the units in 1.
#[inline]
pub(super) fn rounding_offset(function: &Function, one: i128) -> i128 {
    match function {
        Function::Floor => 0,
        Function::Ceil => one - 1,
        _ => one / 2,
    }
}
