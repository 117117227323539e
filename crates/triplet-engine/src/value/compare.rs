//! `=` and `<` on parsed values.

use std::cmp::Ordering;

use oxrdf::vocab::xsd;
use triplet_dictionary::key;

use super::{Fault, Numeric, Outcome, Value, moment};

/// The order of two values: `None` if one is NaN, and an error if their types have none.
#[inline]
pub(crate) fn compare(a: Value<'_>, b: Value<'_>) -> Outcome<Option<Ordering>> {
    Ok(Some(match (a, b) {
        (Value::Number(a), Value::Number(b)) => return Ok(a.compare(b)),
        (Value::String(a), Value::String(b)) => a.cmp(b),
        (Value::Boolean(a), Value::Boolean(b)) => a.cmp(&b),
        (Value::Moment(a), Value::Moment(b)) if a.of == b.of => {
            moment::order(a, b).ok_or(Fault::Type)?
        }
        (Value::Duration(a), Value::Duration(b)) => a.order(b).ok_or(Fault::Type)?,
        (Value::Wide(..) | Value::Number(_), Value::Wide(..) | Value::Number(_)) => {
            return Ok(compare_wide(a, b));
        }
        _ => return Err(Fault::Type),
    }))
}

fn compare_wide(a: Value<'_>, b: Value<'_>) -> Option<Ordering> {
    let promoted = |value: Value<'_>| match value {
        Value::Number(number) => Some(number),
        _ => value.double().map(Numeric::Double),
    };
    match (a, b) {
        (Value::Number(Numeric::Double(_)), _) | (_, Value::Number(Numeric::Double(_))) => {
            a.double()?.partial_cmp(&b.double()?)
        }
        (Value::Number(Numeric::Float(_)), _) | (_, Value::Number(Numeric::Float(_))) => {
            promoted(a)?.float().partial_cmp(&promoted(b)?.float())
        }
        _ => Some(order_bytes(a)?.cmp(&order_bytes(b)?)),
    }
}

/// The part of an integer's or decimal's key that sorts by its exact value.
fn order_bytes(value: Value<'_>) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    key::push_typed(
        value.spelled(&mut String::new()).lexical().ok()?,
        xsd::DECIMAL.as_str(),
        &mut bytes,
    );
    bytes.truncate(bytes.len() - key::split(&bytes)?.1.len());
    Some(bytes)
}

/// `=`. It is an error where two different literals might yet have one value, because one of them
/// is ill-typed or of an unknown type.
#[inline]
pub(crate) fn equal(a: Value<'_>, b: Value<'_>) -> Outcome<bool> {
    use Value::{Blank, Duration, Iri, Moment, Number, Tagged, Typed, Wide};
    match (a, b) {
        (Number(_) | Wide(..), Number(_) | Wide(..)) => {
            Ok(compare(a, b)?.is_some_and(Ordering::is_eq))
        }
        (Moment(a), Moment(b)) if a.of == b.of => {
            Ok(moment::order(a, b).ok_or(Fault::Type)?.is_eq())
        }
        (Duration(a), Duration(b)) => Ok((a.months, a.nanos) == (b.months, b.nanos)),
        (Blank(_) | Iri(_) | Tagged(..), _) | (_, Blank(_) | Iri(_) | Tagged(..)) => Ok(a == b),
        (Typed(..), _) | (_, Typed(..)) if a != b => Err(Fault::Type),
        _ => Ok(a == b),
    }
}
