//! The order of `ORDER BY`, `MIN` and `MAX`: section 15.1, and the choices in `docs/sparql.md`.

use std::cmp::Ordering;

use oxrdf::Term;

use super::datatypes::moment::{duration_order, reference_ends};
use super::value::Value;

/// The place of a value's kind.
fn rank(value: Option<&Value<'_>>) -> u8 {
    match value {
        None => 0,
        Some(Value::Blank) => 1,
        Some(Value::Iri(_)) => 2,
        Some(Value::Number(_)) => 3,
        Some(Value::Boolean(_)) => 4,
        Some(Value::Moment(_)) => 5,
        Some(Value::Text(_, None)) => 6,
        Some(Value::Text(..)) => 7,
        Some(Value::Opaque(_)) => 8,
        Some(Value::Duration(_)) => 9,
    }
}

/// Which of two values comes first. It is `Equal` if they tie, so that the next key decides, and
/// `None` if the store may choose.
pub fn order(a: Option<&Term>, b: Option<&Term>) -> Option<Ordering> {
    if a == b {
        return Some(Ordering::Equal);
    }
    let total = total_order(a, b);
    let is_settled = match (a.map(Value::of), b.map(Value::of)) {
        (Some(Value::Blank), Some(Value::Blank)) => false,
        (Some(Value::Number(a)), Some(Value::Number(b))) => match a.compare(&b) {
            // Promotion makes some numbers equal whose values differ.
            Some(ordering) => ordering == total && !a.is_long_form_of(&b) && !b.is_long_form_of(&a),
            None => total.is_ne(),
        },
        (Some(Value::Moment(a)), Some(Value::Moment(b))) => a.compare(b).is_some(),
        (Some(Value::Duration(a)), Some(Value::Duration(b))) => duration_order(a, b).is_some(),
        _ => true,
    };
    is_settled.then_some(total)
}

/// A total preorder that extends [`order`].
pub(super) fn total_order(a: Option<&Term>, b: Option<&Term>) -> Ordering {
    match (a.map(Value::of), b.map(Value::of)) {
        (Some(Value::Iri(a)), Some(Value::Iri(b))) => a.cmp(b),
        (Some(Value::Number(a)), Some(Value::Number(b))) => a.total_order(&b),
        (Some(Value::Boolean(a)), Some(Value::Boolean(b))) => a.cmp(&b),
        (Some(Value::Moment(a)), Some(Value::Moment(b))) => {
            (a.name, a.instant()).cmp(&(b.name, b.instant()))
        }
        (Some(Value::Duration(a)), Some(Value::Duration(b))) => {
            reference_ends(a).cmp(&reference_ends(b))
        }
        (Some(Value::Text(a, of_a)), Some(Value::Text(b, of_b))) => (of_a, a).cmp(&(of_b, b)),
        (Some(Value::Opaque(a)), Some(Value::Opaque(b))) => {
            (a.datatype().as_str(), a.value()).cmp(&(b.datatype().as_str(), b.value()))
        }
        (a, b) => rank(a.as_ref()).cmp(&rank(b.as_ref())),
    }
}
