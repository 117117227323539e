//! The values of terms, and their truth and equality (sections 17.2 and 17.3).

use std::cmp::Ordering;
use std::fmt::Display;

use oxrdf::{Literal, LiteralRef, NamedNode, Term};

use super::datatypes::XSD;
use super::datatypes::duration::Duration;
use super::datatypes::moment::{Moment, duration_order};
use super::datatypes::number::Number;

#[derive(Clone, PartialEq)]
pub(super) enum Value<'a> {
    Blank,
    Iri(&'a str),
    Number(Number),
    Boolean(bool),
    Moment(Moment),
    Duration(Duration),
    /// A string, and its language.
    Text(&'a str, Option<&'a str>),
    /// A literal that is ill-typed or of an unknown type.
    Opaque(LiteralRef<'a>),
}

impl<'a> Value<'a> {
    pub(super) fn of(term: &'a Term) -> Self {
        match term {
            Term::BlankNode(_) => Self::Blank,
            Term::NamedNode(node) => Self::Iri(node.as_str()),
            Term::Literal(it) if it.language().is_some() => Self::Text(it.value(), it.language()),
            Term::Literal(it) => {
                let name = it.datatype().as_str().strip_prefix(XSD);
                name.and_then(|name| Self::parse(it.value(), name))
                    .unwrap_or(Self::Opaque(it.as_ref()))
            }
        }
    }

    /// The value of a lexical form of the type with this name in XML Schema.
    pub(super) fn parse(text: &'a str, name: &str) -> Option<Self> {
        match (name, text) {
            ("string", _) => Some(Self::Text(text, None)),
            ("boolean", "true" | "1") => Some(Self::Boolean(true)),
            ("boolean", "false" | "0") => Some(Self::Boolean(false)),
            _ => Number::parse(text, name)
                .map(Self::Number)
                .or_else(|| Moment::parse(text, name).map(Self::Moment))
                .or_else(|| Duration::parse(text, name).map(Self::Duration)),
        }
    }
}

pub(super) fn typed(text: impl Display, name: &str) -> Term {
    Literal::new_typed_literal(text.to_string(), NamedNode::new_unchecked([XSD, name].concat()))
        .into()
}

pub(super) fn text(text: impl Into<String>, language: Option<&str>) -> Term {
    match language {
        Some(tag) => Literal::new_language_tagged_literal_unchecked(text, tag).into(),
        None => Literal::new_simple_literal(text).into(),
    }
}

pub(super) fn integer(value: usize) -> Term {
    typed(value, "integer")
}

impl From<Number> for Term {
    fn from(number: Number) -> Self {
        typed(&number, number.name())
    }
}

impl From<Moment> for Term {
    fn from(moment: Moment) -> Self {
        typed(moment, moment.name)
    }
}

impl From<Duration> for Term {
    fn from(duration: Duration) -> Self {
        typed(duration, duration.name)
    }
}

/// Whether the oracle knows the values of the type with this name in XML Schema.
pub(super) fn is_known(name: &str) -> bool {
    matches!(name, "string" | "boolean")
        || Number::is_type(name)
        || Moment::is_type(name)
        || Duration::is_type(name)
}

/// Whether a term has a value that the oracle does not know, such as an `xsd:hexBinary`.
pub(super) fn is_beyond(term: &Term) -> bool {
    let Term::Literal(literal) = term else { return false };
    literal.datatype().as_str().strip_prefix(XSD).is_some_and(|name| !is_known(name))
}

/// The effective boolean value.
pub(super) fn truth(term: &Term) -> Option<bool> {
    match Value::of(term) {
        Value::Boolean(value) => Some(value),
        Value::Text(text, _) => Some(!text.is_empty()),
        Value::Number(number) => Some(number.truth()),
        Value::Opaque(literal) => {
            let name = literal.datatype().as_str().strip_prefix(XSD)?;
            (name == "boolean" || Number::is_type(name)).then_some(false)
        }
        _ => None,
    }
}

/// What `<` and its kin go by: `None` for a type error, and `Some(None)` for NaN.
pub(super) fn compare(a: &Term, b: &Term) -> Option<Option<Ordering>> {
    Some(Some(match (Value::of(a), Value::of(b)) {
        (Value::Number(a), Value::Number(b)) => return Some(a.compare(&b)),
        (Value::Boolean(a), Value::Boolean(b)) => a.cmp(&b),
        (Value::Text(a, None), Value::Text(b, None)) => a.cmp(b),
        (Value::Moment(a), Value::Moment(b)) => a.compare(b)?,
        (Value::Duration(a), Value::Duration(b)) => duration_order(a, b)?,
        _ => return None,
    }))
}

/// `=`. Literals of two known kinds are unequal, and a tagged string is unequal to any other
/// literal: these are the extensions that the W3C's open-world tests ask for.
pub(super) fn equal(a: &Term, b: &Term) -> Option<bool> {
    if let Some(ordering) = compare(a, b) {
        return Some(ordering == Some(Ordering::Equal));
    }
    let is_apart =
        |value: &Value<'_>| matches!(value, Value::Blank | Value::Iri(_) | Value::Text(_, Some(_)));
    match [a, b].map(Value::of) {
        [Value::Moment(a), Value::Moment(b)] if a.name == b.name => None,
        values if values.iter().any(is_apart) => Some(a == b),
        [Value::Opaque(_), _] | [_, Value::Opaque(_)] if a != b => None,
        _ => Some(a == b),
    }
}
