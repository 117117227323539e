//! Arithmetic, with loops of their own for integers, doubles and numbers that fit the side array.

use triplet_dictionary::Number;
use triplet_planner::expression::Operation;
use triplet_value::{Arithmetic, Value, calculate, nearest, negate};

use super::decode::Form;
use super::node::{Node, Outcome, Rows};
use super::operand::Operand;
use crate::vector::{Data, Vector};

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

/// Unary `+` or `-`.
#[derive(Clone)]
pub(super) struct Sign {
    pub(super) negates: bool,
    pub(super) operand: Operand,
}

impl Node for Sign {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        let values = self.operand.evaluate(rows, Form::Parsed)?;
        let signed = |value: Value<'_>| {
            if self.negates { negate(value) } else { value.numeric().map(Value::Number) }
        };
        Ok((0..rows.len()).map(|row| signed(values.parsed(row)?).ok()).collect())
    }
}

#[derive(Clone)]
pub(super) struct Calculation(pub(super) Arithmetic, pub(super) [Operand; 2]);

impl Node for Calculation {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        let Self(how, [left, right]) = self;
        let [a, b] = [left.evaluate(rows, Form::Parsed)?, right.evaluate(rows, Form::Parsed)?];
        let general = |row| calculate(*how, a.parsed(row)?, b.parsed(row)?).ok();
        Ok(typed(*how, &a, &b, rows.len())
            .map_or_else(|| (0..rows.len()).map(general).collect(), Vector::from))
    }
}

/// The results, if all the operands and all of them are small numbers.
fn typed(how: Arithmetic, a: &Vector, b: &Vector, len: usize) -> Option<Data> {
    if let Some([x, y]) = Vector::promoted(a, b) {
        return Some(Data::Doubles(Vector::zip(len, (a, &x), (b, &y), |x, y| {
            how.on_doubles(x, y)
        })));
    }
    let mut fits = true;
    let mut small = |x: Option<Number>, y: Option<Number>| {
        let result = apply(how, x?, y?);
        fits &= result.is_some();
        result
    };
    let whole = |value| Some(Number::Integer(value));
    let data = match (&a.data, &b.data) {
        (Data::Integers(x), Data::Integers(y)) if how != Arithmetic::Divide => {
            Data::Integers(Vector::zip(len, (a, x), (b, y), |x, y| {
                let result = on_integers(how, x, y);
                fits &= result.is_some();
                result.unwrap_or_default()
            }))
        }
        (Data::Integers(x), Data::Integers(y)) => {
            Data::Numbers(Vector::zip(len, (a, x), (b, y), |x, y| small(whole(x), whole(y))))
        }
        (Data::Integers(x), Data::Numbers(y)) => {
            Data::Numbers(Vector::zip(len, (a, x), (b, y), |x, y| small(whole(x), y)))
        }
        (Data::Numbers(x), Data::Integers(y)) => {
            Data::Numbers(Vector::zip(len, (a, x), (b, y), |x, y| small(x, whole(y))))
        }
        (Data::Numbers(x), Data::Numbers(y)) => {
            Data::Numbers(Vector::zip(len, (a, x), (b, y), small))
        }
        _ => return None,
    };
    fits.then_some(data)
}

const MOST_SCALE: u8 = 18;
const TENS: [i64; MOST_SCALE as usize + 1] = {
    let mut tens = [1; MOST_SCALE as usize + 1];
    let mut place = 1;
    while place < tens.len() {
        tens[place] = tens[place - 1] * 10;
        place += 1;
    }
    tens
};

/// The units and scale of an integer or decimal.
#[inline]
fn exact(number: Number) -> Option<(i64, u8)> {
    match number {
        Number::Integer(units) => Some((units, 0)),
        Number::Decimal { units, scale } => Some((units, scale)),
        _ => None,
    }
}

/// The result, if it is exact and small.
#[inline]
pub(crate) fn apply(how: Arithmetic, a: Number, b: Number) -> Option<Number> {
    match (how, a, b) {
        (_, Number::Integer(a), Number::Integer(b)) if !matches!(how, Arithmetic::Divide) => {
            on_integers(how, a, b).map(Number::Integer)
        }
        (_, Number::Double(a), _) => Some(Number::Double(how.on_doubles(a, nearest(b)))),
        (_, _, Number::Double(b)) => Some(Number::Double(how.on_doubles(nearest(a), b))),
        _ => on_decimals(how, exact(a)?, exact(b)?),
    }
}

/// The result, if it is an integer that fits.
#[inline]
fn on_integers(how: Arithmetic, a: i64, b: i64) -> Option<i64> {
    match how {
        Arithmetic::Add => a.checked_add(b),
        Arithmetic::Subtract => a.checked_sub(b),
        Arithmetic::Multiply => a.checked_mul(b),
        Arithmetic::Divide => None,
    }
}

/// The result, if it is exact and small. Its scale need not be the least.
#[inline]
fn on_decimals(
    how: Arithmetic,
    (a, a_scale): (i64, u8),
    (b, b_scale): (i64, u8),
) -> Option<Number> {
    let scale = a_scale.max(b_scale);
    let raised = |units: i64, by: u8| units.checked_mul(TENS[usize::from(by)]);
    let (units, scale) = match how {
        Arithmetic::Add => {
            (raised(a, scale - a_scale)?.checked_add(raised(b, scale - b_scale)?)?, scale)
        }
        Arithmetic::Subtract => {
            (raised(a, scale - a_scale)?.checked_sub(raised(b, scale - b_scale)?)?, scale)
        }
        Arithmetic::Multiply => (a.checked_mul(b)?, a_scale + b_scale),
        Arithmetic::Divide => {
            // Six more digits make the quotient exact for the usual round divisors.
            let dividend = raised(a, 6)?;
            let units = dividend.checked_div(b).filter(|units| units * b == dividend)?;
            (units, (a_scale + 6).checked_sub(b_scale)?)
        }
    };
    (scale <= MOST_SCALE).then_some(Number::Decimal { units, scale })
}

#[cfg(test)]
mod tests {
    use triplet_value::Numeric;

    use super::*;

    fn random(rng: &mut fastrand::Rng) -> Number {
        let units = rng.i64(..) >> rng.u32(..64);
        match rng.u8(..8) {
            0 => Number::Double(units as f64 / 10.0),
            1 => Number::Float(units as f32 / 10.0),
            2..5 => Number::Integer(units),
            _ => Number::Decimal { units, scale: rng.u8(..=MOST_SCALE) },
        }
    }

    #[test]
    fn small_numbers_agree_with_general_arithmetic() {
        use Arithmetic::*;
        let mut rng = fastrand::Rng::with_seed(1);
        let mut decided = 0;
        let general = |number| Numeric::narrow(number).unwrap();
        let spelled = |number| format!("{:?}", Value::Number(number).spelled(&mut String::new()));
        for _ in 0..20_000 {
            let a = random(&mut rng);
            let b = random(&mut rng);
            for how in [Add, Subtract, Multiply, Divide] {
                let Some(quick) = apply(how, a, b) else { continue };
                let expected = how.apply(general(a), general(b)).map(spelled);
                assert_eq!(Some(spelled(general(quick))), expected, "{a:?} {how:?} {b:?}");
                decided += 1;
            }
        }
        assert!(decided > 20_000);
    }
}
