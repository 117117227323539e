//! `=` and `<` on parsed values.

use std::cmp::Ordering;

use oxrdf::vocab::xsd;
use triplet_dictionary::key;

use crate::moment;
use crate::numeric::Numeric;
use crate::value::{TypeError, Value};

/// The order of two values: `None` if one is NaN, and an error if their types have none.
#[inline]
pub fn compare(a: Value<'_>, b: Value<'_>) -> Result<Option<Ordering>, TypeError> {
    Ok(Some(match (a, b) {
        (Value::String(a), Value::String(b)) => a.cmp(b),
        (Value::Boolean(a), Value::Boolean(b)) => a.cmp(&b),
        (Value::Moment(a), Value::Moment(b)) if a.of == b.of => {
            moment::order(a, b).ok_or(TypeError)?
        }
        (Value::Duration(a), Value::Duration(b)) => a.order(b).ok_or(TypeError)?,
        (Value::Wide(..) | Value::Number(_), Value::Wide(..) | Value::Number(_)) => {
            return Ok(compare_numbers(a, b));
        }
        _ => return Err(TypeError),
    }))
}

/// XPath's promotion: if either is a double both are, and likewise for a float.
#[inline]
fn compare_numbers(a: Value<'_>, b: Value<'_>) -> Option<Ordering> {
    use Numeric::{Double, Float, Integer};
    use Value::Number;
    match (a, b) {
        (Number(Integer(a)), Number(Integer(b))) => Some(a.cmp(&b)),
        (Number(Double(_)), _) | (_, Number(Double(_))) => a.double()?.partial_cmp(&b.double()?),
        (Number(Float(_)), _) | (_, Number(Float(_))) => a.float()?.partial_cmp(&b.float()?),
        _ => compare_exactly(a, b),
    }
}

fn compare_exactly(a: Value<'_>, b: Value<'_>) -> Option<Ordering> {
    if let (Value::Number(a), Value::Number(b)) = (a, b)
        && let Some((a, b)) = a.decimal().zip(b.decimal())
    {
        return Some(a.cmp(&b));
    }
    Some(order_bytes(a)?.cmp(&order_bytes(b)?))
}

/// The part of an integer's or decimal's key that sorts by its exact value.
pub(crate) fn order_bytes(value: Value<'_>) -> Option<Vec<u8>> {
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
pub fn equal(a: Value<'_>, b: Value<'_>) -> Result<bool, TypeError> {
    use Value::{Blank, Duration, Iri, Moment, Number, Tagged, Typed, Wide};
    match (a, b) {
        (Number(_) | Wide(..), Number(_) | Wide(..)) => {
            Ok(compare(a, b)?.is_some_and(Ordering::is_eq))
        }
        (Moment(a), Moment(b)) if a.of == b.of => Ok(moment::order(a, b).ok_or(TypeError)?.is_eq()),
        (Duration(a), Duration(b)) => Ok((a.months, a.nanos) == (b.months, b.nanos)),
        (Blank(_) | Iri(_) | Tagged(..), _) | (_, Blank(_) | Iri(_) | Tagged(..)) => Ok(a == b),
        (Typed(..), _) | (_, Typed(..)) if a != b => Err(TypeError),
        _ => Ok(a == b),
    }
}
