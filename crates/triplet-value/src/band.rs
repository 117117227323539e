//! Keys by which a band join finds the values that may be less or greater than another.

use std::ops::RangeInclusive;

use triplet_dictionary::{Moment, MomentType, Number};

use crate::numeric::{Numeric, ordered_bits};
use crate::value::Value;

/// A byte for the values that compare with one another, and then bytes that never descend where
/// those values ascend.
pub type BandKey = u128;

const NUMBER: u8 = 0;
const STRING: u8 = 1;
const BOOLEAN: u8 = 2;
const DURATION: u8 = 3;
/// And the type.
const MOMENT: u8 = 4;
const EVERY: RangeInclusive<BandKey> = 0..=((MOMENT + MomentType::Time as u8 + 1) as u128) << 120;

fn key(class: u8, order: u128) -> BandKey {
    u128::from(class) << 120 | order
}

fn of_double(value: f64) -> BandKey {
    key(NUMBER, ordered_bits(value).into())
}

fn of_moment(moment: Moment, shift: i128) -> BandKey {
    let nanos = i128::from(moment.seconds) * 1_000_000_000 + i128::from(moment.nanos);
    let order = nanos.saturating_add(shift).clamp(-1 << 118, 1 << 118) + (1 << 118);
    key(MOMENT + moment.of as u8, order as u128)
}

/// The key of a parsed value, unless no comparison holds of it.
#[inline]
pub fn band_key(value: Value<'_>) -> Option<BandKey> {
    Some(match value {
        Value::String(text) => {
            let mut bytes = [0; 16];
            bytes[1..].iter_mut().zip(text.bytes()).for_each(|(to, from)| *to = from);
            key(STRING, u128::from_be_bytes(bytes))
        }
        Value::Boolean(truth) => key(BOOLEAN, truth.into()),
        Value::Duration(_) => key(DURATION, 0),
        Value::Moment(moment) => of_moment(moment, 0),
        _ => of_double(value.double().filter(|it| !it.is_nan())?),
    })
}

/// Values among which keys compare just as the values do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    /// Doubles, and the integers and decimals that a double tells apart.
    Numbers,
    /// Dates and times that all have a time zone, or all have none.
    Moments(bool),
}

impl Precision {
    /// That of a parsed value, if it has one.
    #[inline]
    pub fn of(value: Value<'_>) -> Option<Self> {
        match value {
            Value::Moment(moment) => Some(Self::Moments(moment.zone.is_some())),
            Value::Number(number) => match number.small()? {
                Number::Double(_) => Some(Self::Numbers),
                Number::Integer(units) | Number::Decimal { units, .. } => {
                    (units.unsigned_abs() < 10_u64.pow(15)).then_some(Self::Numbers)
                }
                _ => None,
            },
            _ => None,
        }
    }
}

/// One end of a band.
#[derive(Debug, Clone, Copy)]
pub struct BandEnd<'a> {
    /// The parsed value that others are compared with.
    pub value: Value<'a>,
    /// Whether the others must not be greater, rather than not less.
    pub is_upper: bool,
    /// What their difference from the value is compared with instead, and whether that is negated.
    pub offset: Option<(Value<'a>, bool)>,
}

impl BandEnd<'_> {
    /// A range that has the keys of all the values within it, if there can be any. A comparison with
    /// an `xsd:float` rounds, so it needs to know whether the others may be `floats`.
    #[inline]
    pub fn keys(self, floats: bool) -> Option<RangeInclusive<BandKey>> {
        let is_float = |value| matches!(value, Value::Number(Numeric::Float(_)));
        let floats = floats || is_float(self.value) || self.offset.is_some_and(|it| is_float(it.0));
        let outwards = if self.is_upper { 1.0 } else { -1.0 };
        let end = match (self.value, self.offset) {
            (value, None) => match value.float().filter(|it| floats && !it.is_nan()) {
                Some(float) if self.is_upper => of_double(float.next_up().into()),
                Some(float) => of_double(float.next_down().into()),
                None => band_key(value)?,
            },
            (Value::Moment(moment), Some((Value::Duration(by), negated))) if by.months == 0 => {
                of_moment(moment, if negated { -by.nanos } else { by.nanos })
            }
            (value, Some((by, negated))) => {
                let Some((value, by)) = value.double().zip(by.double()) else { return Some(EVERY) };
                let size = value.abs() + by.abs();
                if size.is_nan() || size > 1e37 {
                    return Some(EVERY);
                }
                // The operands and their difference are each rounded at most once.
                let rounding = if floats { f32::EPSILON.into() } else { f64::EPSILON };
                let slack = 8.0 * rounding * size + 1e-27;
                of_double(if negated { value - by } else { value + by } + outwards * slack)
            }
        };
        let first = end >> 120 << 120;
        Some(if self.is_upper { first..=end } else { end..=first + ((1 << 120) - 1) })
    }
}

#[cfg(test)]
mod tests {
    use std::cmp::Ordering;

    use super::*;
    use crate::samples::samples;
    use crate::{Arithmetic, calculate, compare};

    fn holds(a: Value<'_>, b: Value<'_>) -> bool {
        compare(a, b).is_ok_and(|order| order.is_some_and(Ordering::is_le))
    }

    fn is_within(other: Value<'_>, end: BandEnd<'_>) -> bool {
        let keys = end.keys(matches!(other, Value::Number(Numeric::Float(_))));
        keys.zip(band_key(other)).is_some_and(|(keys, key)| keys.contains(&key))
    }

    #[test]
    fn a_band_has_every_value_that_compares_so_and_few_others() {
        let samples = samples();
        let values = Vec::from_iter(samples.iter().map(|it| Value::of_term(it.as_ref()).parsed()));
        let mut needed = 0;
        let mut found = 0;
        for &low in &values {
            for &high in &values {
                let below = is_within(low, BandEnd { value: high, is_upper: true, offset: None });
                let above = is_within(high, BandEnd { value: low, is_upper: false, offset: None });
                assert!(below && above || !holds(low, high), "{low:?} and {high:?}");
                if Precision::of(low).is_some_and(|it| Precision::of(high) == Some(it)) {
                    let is_less = compare(low, high) == Ok(Some(Ordering::Less));
                    assert_eq!(below, holds(low, high), "{low:?} and {high:?}");
                    assert_eq!(
                        below && band_key(low) != band_key(high),
                        is_less,
                        "{low:?} and {high:?}"
                    );
                }
                needed += usize::from(holds(low, high));
                found += usize::from(below);
            }
        }
        assert!(found < needed * 6 / 5, "{found} for {needed}");
    }

    #[test]
    fn a_band_has_every_value_whose_difference_compares_so() {
        let samples = samples();
        let values = Vec::from_iter(samples.iter().map(|it| Value::of_term(it.as_ref()).parsed()));
        for &a in values.iter().step_by(2) {
            for &b in values.iter().step_by(3) {
                let Ok(difference) = calculate(Arithmetic::Subtract, a, b) else { continue };
                for by in values.iter().copied().step_by(23).chain([difference]) {
                    for is_upper in [false, true] {
                        if if is_upper { holds(difference, by) } else { holds(by, difference) } {
                            let of_b = BandEnd { value: b, is_upper, offset: Some((by, false)) };
                            let of_a =
                                BandEnd { value: a, is_upper: !is_upper, offset: Some((by, true)) };
                            assert!(is_within(a, of_b) && is_within(b, of_a), "{a:?} {b:?} {by:?}");
                        }
                    }
                }
            }
        }
    }
}
