//! The values of terms: equality, order, truth and arithmetic (sections 15.1, 17.2 and 17.3).

use std::cmp::Ordering;

use oxrdf::vocab::xsd;
use oxrdf::{Literal, LiteralRef, Term};

use super::{Decided, Undecided};

/// Integers and decimals are counted in units of ten to the minus this.
const PLACES: usize = 9;
const ONE: i128 = 10_i128.pow(PLACES as u32);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Value<'a> {
    Blank,
    Iri(&'a str),
    Exact {
        units: i128,
        is_integer: bool,
    },
    Double(f64),
    Boolean(bool),
    /// A string, and its language.
    Text(&'a str, Option<&'a str>),
    /// A number or boolean whose text is not one.
    IllTyped,
    Unknown,
}

impl<'a> Value<'a> {
    pub(super) fn of(term: &'a Term) -> Self {
        match term {
            Term::BlankNode(_) => Self::Blank,
            Term::NamedNode(node) => Self::Iri(node.as_str()),
            Term::Literal(literal) => Self::of_literal(literal.as_ref()).unwrap_or(Self::IllTyped),
        }
    }

    fn of_literal(literal: LiteralRef<'a>) -> Option<Self> {
        let text = literal.value();
        Some(match literal.datatype() {
            _ if literal.language().is_some() => Self::Text(text, literal.language()),
            xsd::STRING => Self::Text(text, None),
            xsd::INTEGER | xsd::INT => {
                Self::Exact { units: text.parse::<i128>().ok()? * ONE, is_integer: true }
            }
            xsd::DECIMAL => {
                let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
                let units = format!("{whole}{fraction:0<PLACES$.PLACES$}").parse().ok()?;
                Self::Exact { units, is_integer: false }
            }
            xsd::DOUBLE => Self::Double(text.parse().ok()?),
            xsd::BOOLEAN if matches!(text, "true" | "1") => Self::Boolean(true),
            xsd::BOOLEAN => matches!(text, "false" | "0").then_some(Self::Boolean(false))?,
            _ => Self::Unknown,
        })
    }

    fn as_double(self) -> Option<f64> {
        match self {
            Self::Exact { units, .. } => Some(units as f64 / ONE as f64),
            Self::Double(value) => Some(value),
            _ => None,
        }
    }
}

/// Whether a term has a value that this module does not know, such as a date.
pub(super) fn is_beyond(term: &Term) -> bool {
    let is_xsd =
        |it: &Literal| it.datatype().as_str().starts_with("http://www.w3.org/2001/XMLSchema#");
    matches!(term, Term::Literal(literal) if is_xsd(literal)) && Value::of(term) == Value::Unknown
}

pub(super) fn integer(value: usize) -> Term {
    Literal::from(value as u64).into()
}

/// The effective boolean value.
pub(super) fn truth(term: &Term) -> Option<bool> {
    match Value::of(term) {
        Value::Boolean(value) => Some(value),
        Value::Text(text, _) => Some(!text.is_empty()),
        Value::IllTyped => Some(false),
        other => other.as_double().map(|value| value != 0.0 && !value.is_nan()),
    }
}

/// What `<` and its kin go by: `None` for a type error, and `Some(None)` for NaN.
pub(super) fn compare(a: &Term, b: &Term) -> Option<Option<Ordering>> {
    Some(match (Value::of(a), Value::of(b)) {
        (Value::Exact { units: a, .. }, Value::Exact { units: b, .. }) => Some(a.cmp(&b)),
        (Value::Boolean(a), Value::Boolean(b)) => Some(a.cmp(&b)),
        (Value::Text(a, None), Value::Text(b, None)) => Some(a.cmp(b)),
        (a, b) => a.as_double()?.partial_cmp(&b.as_double()?),
    })
}

/// `=`. Literals of two known kinds are unequal, and a tagged string is unequal to any other
/// literal: these are the extensions that the W3C's open-world tests ask for.
pub(super) fn equal(a: &Term, b: &Term) -> Option<bool> {
    if let Some(ordering) = compare(a, b) {
        return Some(ordering == Some(Ordering::Equal));
    }
    let values = [a, b].map(Value::of);
    let is_opaque = |value| matches!(value, &Value::IllTyped | &Value::Unknown);
    let is_apart =
        |value| matches!(value, &Value::Blank | &Value::Iri(_) | &Value::Text(_, Some(_)));
    (a == b || values.iter().any(is_apart) || !values.iter().any(is_opaque)).then_some(a == b)
}

/// Which of two different values `ORDER BY` puts first, where the specification says.
pub fn order(a: Option<&Term>, b: Option<&Term>) -> Option<Ordering> {
    let kind = |term: Option<&Term>| match term {
        None => 0,
        Some(Term::BlankNode(_)) => 1,
        Some(Term::NamedNode(_)) => 2,
        Some(Term::Literal(_)) => 3,
    };
    match (a, b) {
        _ if kind(a) != kind(b) => Some(kind(a).cmp(&kind(b))),
        (Some(Term::NamedNode(a)), Some(Term::NamedNode(b))) => Some(a.as_str().cmp(b.as_str())),
        _ => compare(a?, b?)?,
    }
}

/// One of the total orders that extend [`order`].
pub(super) fn total_order(a: Option<&Term>, b: Option<&Term>) -> Ordering {
    let family = |term: Option<&Term>| match Value::of(term?) {
        Value::Boolean(_) => Some(1),
        Value::Text(_, None) => Some(2),
        other => other.as_double().filter(|value| !value.is_nan()).map(|_| 3),
    };
    let spelling = || a.map(Term::to_string).cmp(&b.map(Term::to_string));
    order(a, b).unwrap_or_else(|| family(a).cmp(&family(b))).then_with(spelling)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

pub(super) fn arithmetic(operator: Operator, a: &Term, b: &Term) -> Decided<Option<Term>> {
    let (a, b, are_integers) = match (Value::of(a), Value::of(b)) {
        (Value::Exact { units: a, is_integer }, Value::Exact { units: b, is_integer: also }) => {
            (a, b, is_integer && also)
        }
        (a, b) if a.as_double().and(b.as_double()).is_none() => return Ok(None),
        _ => return Err(Undecided("the spelling of a double")),
    };
    let (dividend, divisor) = match operator {
        Operator::Add => (a + b, 1),
        Operator::Subtract => (a - b, 1),
        Operator::Multiply => (a * b, ONE),
        Operator::Divide if b == 0 => return Ok(None),
        Operator::Divide => (a * ONE, b),
    };
    let units = dividend / divisor;
    if dividend % divisor != 0 || units.abs() > ONE * ONE {
        return Err(Undecided("the precision of a number"));
    }
    let sign = if units < 0 { "-" } else { "" };
    let digits = format!("{sign}{}.{:0PLACES$}", units.abs() / ONE, units.abs() % ONE);
    let text = digits.trim_end_matches('0').trim_end_matches('.');
    let is_integer = are_integers && operator != Operator::Divide;
    let datatype = if is_integer { xsd::INTEGER } else { xsd::DECIMAL };
    Ok(Some(Literal::new_typed_literal(text, datatype).into()))
}
