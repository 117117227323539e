//! Arithmetic and order of the numbers that fit the side array. `None` leaves a case to the tree.

use std::cmp::Ordering;

use triplet_dictionary::Number;

use crate::value::{Arithmetic, Numeric, Value, compare, nearest};

#[inline]
pub(super) fn small(number: Numeric) -> Option<Number> {
    Some(match number {
        Numeric::Integer(value) => Number::Integer(value.try_into().ok()?),
        Numeric::Decimal(value) => Number::Decimal {
            units: value.mantissa().try_into().ok()?,
            scale: Some(value.scale() as u8).filter(|&scale| scale <= MOST_SCALE)?,
        },
        Numeric::Float(value) => Number::Float(value),
        Numeric::Double(value) => Number::Double(value),
    })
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

#[inline]
pub(super) fn apply(how: Arithmetic, a: Number, b: Number) -> Option<Number> {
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
pub(super) fn on_integers(how: Arithmetic, a: i64, b: i64) -> Option<i64> {
    match how {
        Arithmetic::Add => a.checked_add(b),
        Arithmetic::Subtract => a.checked_sub(b),
        Arithmetic::Multiply => a.checked_mul(b),
        Arithmetic::Divide => None,
    }
}

#[inline]
pub(super) fn whole(number: Number, is_up: bool) -> Option<Number> {
    Some(match number {
        Number::Integer(_) => number,
        Number::Decimal { units, scale } => {
            let one = *TENS.get(usize::from(scale))?;
            Number::Decimal {
                units: units.div_euclid(one) + i64::from(is_up && units % one != 0),
                scale: 0,
            }
        }
        Number::Double(value) => Number::Double(if is_up { value.ceil() } else { value.floor() }),
        _ => return None,
    })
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

/// The order of two numbers, if they have one.
#[inline]
pub(super) fn order(a: Number, b: Number) -> Option<Ordering> {
    compare(Value::Number(Numeric::narrow(a)?), Value::Number(Numeric::narrow(b)?)).ok()?
}

#[cfg(test)]
mod tests {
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
    fn lanes_agree_with_general_arithmetic() {
        use Arithmetic::*;
        let (mut rng, mut decided) = (fastrand::Rng::with_seed(1), 0);
        let general = |number| Numeric::narrow(number).unwrap();
        let spelled = |number| format!("{:?}", Value::Number(number).spelled(&mut String::new()));
        for _ in 0..20_000 {
            let (a, b) = (random(&mut rng), random(&mut rng));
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
