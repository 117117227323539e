//! Keys by which values that are `=` meet in a hash table.
//!
//! One key for each value cannot do it, since `=` is not transitive: the integers 16777216 and
//! 16777217 both equal the float 16777216. So a number's first key is its exact value. An integer
//! or decimal that promotion would round has one more for the doubles that it equals, and one for
//! the floats, on which only doubles and floats of the other side meet it.

use std::hash::{BuildHasher, Hash};

use foldhash::quality::FixedState;
use smallvec::SmallVec;

use crate::compare::order_bytes;
use crate::numeric::Numeric;
use crate::value::Value;

/// The greatest prime below 2^56. Doubles that one float could be rounded from are closer than this
/// in their bits, so their remainders differ, and no pair of values meets on two keys.
const MODULUS: u64 = (1 << 56) - 5;

/// Which input of a join a value belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    /// The first.
    Left,
    /// The second.
    Right,
}

/// A hash of less than 60 bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct JoinKey(pub u64);

/// Who meets on a key.
#[derive(Clone, Copy)]
enum Class {
    /// Numbers that a double holds exactly.
    Binary,
    /// All other values.
    Hashed,
    /// The left side's rounded numbers with the right's doubles, and the reverse.
    LeftToDouble,
    RightToDouble,
    LeftToFloat,
    RightToFloat,
}

impl Class {
    fn key(self, bits: u64) -> JoinKey {
        JoinKey((self as u64) << 56 | (bits % MODULUS))
    }

    fn of_double(self, value: f64) -> JoinKey {
        self.key((value + 0.0).to_bits())
    }
}

fn hashed(value: impl Hash) -> JoinKey {
    Class::Hashed.key(FixedState::default().hash_one(value))
}

/// The keys of a parsed value, or none for one that equals only itself. Values of opposite sides
/// that are equal share exactly one key, and others share one only by a collision.
#[inline]
pub fn join_keys(value: Value<'_>, side: Side) -> SmallVec<[JoinKey; 3]> {
    use Class::{Binary, LeftToDouble, LeftToFloat, RightToDouble, RightToFloat};
    let ([to_double, to_float], [of_double, of_float]) = match side {
        Side::Left => ([LeftToDouble, LeftToFloat], [RightToDouble, RightToFloat]),
        Side::Right => ([RightToDouble, RightToFloat], [LeftToDouble, LeftToFloat]),
    };
    let mut keys = SmallVec::new();
    match value {
        Value::Boolean(value) => keys.push(hashed(value)),
        Value::Moment(it) => keys.push(hashed((it.of, it.seconds, it.nanos, it.zone.is_some()))),
        Value::Duration(it) => keys.push(hashed((it.months, it.nanos))),
        Value::Number(Numeric::Double(it)) if !it.is_nan() => {
            keys.extend([Binary.of_double(it), of_double.of_double(it)]);
        }
        Value::Number(Numeric::Float(it)) if !it.is_nan() => {
            keys.extend([Binary.of_double(it.into()), of_float.of_double(it.into())]);
        }
        Value::Number(Numeric::Integer(_) | Numeric::Decimal(_)) | Value::Wide(..) => {
            let double = value.double().unwrap_or_default();
            let float = f64::from(value.float().unwrap_or_default());
            let is_binary = is_exactly(value, double);
            if is_binary {
                keys.push(Binary.of_double(double));
            } else {
                keys.extend([exact_key(value), to_double.of_double(double)]);
            }
            if !is_binary || float != double {
                keys.push(to_float.of_double(float));
            }
        }
        _ => {}
    }
    keys
}

/// The digits and the least scale of an integer or decimal, if the digits fit.
fn units(value: Value<'_>) -> Option<(i128, u32)> {
    match value {
        Value::Number(Numeric::Integer(units)) => Some((units, 0)),
        Value::Number(Numeric::Decimal(decimal)) => {
            let decimal = decimal.normalize();
            Some((decimal.mantissa(), decimal.scale()))
        }
        // A wide decimal may be whole, and then equals an integer that is not wide.
        Value::Wide(text, _) => {
            let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
            fraction.bytes().all(|digit| digit == b'0').then_some((whole.parse().ok()?, 0))
        }
        _ => None,
    }
}

fn exact_key(value: Value<'_>) -> JoinKey {
    units(value).map_or_else(|| hashed(order_bytes(value)), hashed)
}

/// Whether an integer or decimal is this very double.
fn is_exactly(value: Value<'_>, double: f64) -> bool {
    match units(value) {
        // Dividing by 10^scale is exact in binary only if 5^scale goes into the digits.
        Some((units, scale)) => {
            let fives = 5_u128.pow(scale);
            let twos = units.unsigned_abs() / fives;
            units.unsigned_abs() % fives == 0
                && (twos == 0 || twos >> twos.trailing_zeros() < 1 << 53)
        }
        None if double.is_finite() => {
            // No double has more digits than this after the point.
            let text = format!("{double:.1074}");
            order_bytes(Value::Wide(&text, "")) == order_bytes(value)
        }
        None => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compare::equal;
    use crate::samples::samples;

    #[test]
    fn values_share_one_key_just_if_they_are_equal() {
        let samples = samples();
        let mut matches = 0;
        for a in &samples {
            for b in &samples {
                let [left, right] = [a, b].map(|it| Value::of_term(it.as_ref()).parsed());
                let theirs = join_keys(right, Side::Right);
                let ours = join_keys(left, Side::Left);
                let shared = ours.iter().filter(|key| theirs.contains(key)).count();
                let is_equal = equal(left, right) == Ok(true) && !(ours.is_empty() && a == b);
                assert_eq!(shared, usize::from(is_equal), "{a} and {b}");
                matches += usize::from(is_equal && a != b);
            }
        }
        assert!(matches > 1000, "{matches}");
    }
}
