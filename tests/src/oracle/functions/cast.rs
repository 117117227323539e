//! Casts (XPath Functions and Operators 3.1, section 19).

use oxrdf::Term;

use super::LACKING;
use crate::oracle::arithmetic::{PRECISION, as_decimal, as_integer};
use crate::oracle::datatypes::decimal::Exact;
use crate::oracle::datatypes::moment::Moment;
use crate::oracle::datatypes::number::Number;
use crate::oracle::value::{Value, is_known, text, typed};
use crate::oracle::{Decided, Undecided};

/// `value` as the type with this name in XML Schema.
pub(super) fn cast(value: &Value<'_>, name: &str) -> Decided<Option<Term>> {
    if !is_known(name) {
        return Err(LACKING);
    }
    if name == "string" {
        return Ok(to_string(value)?.map(|string| text(string, None)));
    }
    Ok(match value {
        Value::Text(text, None) => {
            let parsed = Value::parse(text.trim_matches([' ', '\t', '\n', '\r']), name);
            parsed.map_or(Ok(None), |value| cast(&value, name))?
        }
        Value::Boolean(value) => of_number(&Number::integer((*value).into()), name)?,
        Value::Number(number) => of_number(number, name)?,
        Value::Moment(moment) => of_moment(*moment, name),
        Value::Duration(duration) => duration.cast(name).map(Term::from),
        _ => None,
    })
}

fn to_string(value: &Value<'_>) -> Decided<Option<String>> {
    let is_plain = |value: f64| value == 0.0 || (1e-6..1e6).contains(&value.abs());
    Ok(Some(match value {
        Value::Blank => return Ok(None),
        Value::Iri(text) | Value::Text(text, None) => (*text).to_owned(),
        Value::Boolean(value) => value.to_string(),
        // The bound is a decimal, and a comparison promotes it to a float.
        Value::Number(Number::Float(it)) if is_plain((*it).into()) || it.abs() == 1e-6 => {
            it.to_string()
        }
        Value::Number(Number::Double(value)) if is_plain(*value) => value.to_string(),
        Value::Number(number) => number.to_string(),
        Value::Moment(moment) => moment.to_string(),
        Value::Duration(duration) => duration.to_string(),
        Value::Text(..) | Value::Opaque(_) => return Err(Undecided("a cast that SPARQL lacks")),
    }))
}

fn of_number(number: &Number, name: &str) -> Decided<Option<Term>> {
    Ok(match (name, number.exact()) {
        ("boolean", _) => Some(typed(number.truth(), name)),
        ("double", _) => Some(Number::Double(number.double()).into()),
        ("float", _) => Some(Number::Float(number.float()).into()),
        (_, None) => None,
        ("decimal", Some(value)) if number.is_floating() => {
            // The store reads a fraction by the shortest digits that identify it.
            let digits = match number {
                _ if Exact::of(value.truncated()) == value => value.to_string(),
                Number::Float(float) => float.to_string(),
                _ => number.double().to_string(),
            };
            Some(as_decimal(&Exact::parse(&digits).unwrap())?.ok_or(PRECISION)?.into())
        }
        ("decimal", Some(value)) => Some(Number::Decimal(value).into()),
        (_, Some(value)) => {
            let whole = Exact::of(value.truncated());
            let fits = Number::parse(&whole.to_string(), name).is_some();
            if fits && number.is_floating() && as_integer(whole.clone()).is_none() {
                return Err(PRECISION);
            }
            fits.then(|| typed(whole, name))
        }
    })
}

fn of_moment(moment: Moment, name: &str) -> Option<Term> {
    let narrowed = moment.narrowed(name)?;
    let is_allowed = match moment.name {
        "dateTime" => true,
        "date" => name != "time",
        own => own == name,
    };
    (is_allowed && (name != "dateTimeStamp" || moment.zone.is_some()))
        .then(|| typed(narrowed, name))
}
