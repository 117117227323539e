//! XPath's constructor functions.

use std::fmt::Write;

use oxrdf::vocab::xsd;
use triplet_dictionary::{Moment, MomentType, Number};

use super::text::Text;
use crate::context::Context;
use crate::value::{DurationType, Fault, Numeric, Outcome, Value, XSD, write_moment};

/// Room for the text of any number, moment or duration that is not wide.
const ROOM: usize = 96;

pub(super) fn call<'a>(
    datatype: &'a str,
    values: &[Value<'a>],
    out: &'a mut Text,
    context: &Context,
) -> Outcome<Value<'a>> {
    let (&[value], Some(name)) = (values, datatype.strip_prefix(XSD)) else {
        return Err(Fault::Type);
    };
    let out = out.room(ROOM, context)?;
    if name == "string" {
        return to_string(value, out).map(Value::String);
    }
    let value = match value {
        Value::String(text) => {
            Value::Typed(text.trim_matches([' ', '\t', '\n', '\r']), datatype).parsed()
        }
        _ => value,
    };
    match (name, value) {
        ("boolean", Value::Boolean(_) | Value::Number(_) | Value::Wide(..)) => {
            Some(Value::Boolean(value.truth()?))
        }
        (_, Value::Boolean(value)) => to_number(Value::integer(value), name, datatype, out),
        (_, Value::Number(_) | Value::Wide(..)) => to_number(value, name, datatype, out),
        (_, Value::Moment(moment)) => to_moment(moment, name, datatype, out),
        (_, Value::Duration(duration)) => {
            DurationType::named(name).map(|of| Value::Duration(duration.cast(of)))
        }
        _ => None,
    }
    .ok_or(Fault::Type)
}

fn to_string<'a>(value: Value<'a>, out: &'a mut String) -> Outcome<&'a str> {
    let plain = |value: f64| value == 0.0 || (1e-6..1e6).contains(&value.abs());
    let _ = match value {
        Value::Number(Numeric::Float(value)) if plain(value.into()) => write!(out, "{value}"),
        Value::Number(Numeric::Double(value)) if plain(value) => write!(out, "{value}"),
        Value::Wide(text, _) => return Ok(write_wide(text, true, out)),
        _ => return value.spelled(out).lexical(),
    };
    Ok(out)
}

/// The canonical text of a wide number, or of its whole part.
fn write_wide<'a>(text: &str, with_fraction: bool, out: &'a mut String) -> &'a str {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let whole = whole.trim_start_matches(['+', '-', '0']);
    let fraction = if with_fraction { fraction.trim_end_matches('0') } else { "" };
    if text.starts_with('-') && whole.len() + fraction.len() > 0 {
        out.push('-');
    }
    out.push_str(if whole.is_empty() { "0" } else { whole });
    if !fraction.is_empty() {
        out.extend([".", fraction]);
    }
    out
}

fn to_number<'a>(
    value: Value<'a>,
    name: &str,
    datatype: &'a str,
    out: &'a mut String,
) -> Option<Value<'a>> {
    Some(match (name, value) {
        ("double", _) => Value::Number(Numeric::Double(value.double()?)),
        ("float", _) => Value::Number(Numeric::Float(value.double()? as f32)),
        ("decimal", Value::Number(number)) => match (number.decimal(), number) {
            (Some(decimal), _) => Value::Number(Numeric::Decimal(decimal)),
            (None, Numeric::Integer(_)) => {
                Value::Typed(value.spelled(out).lexical().ok()?, datatype)
            }
            _ => return None,
        },
        ("decimal", Value::Wide(text, _)) => Value::Typed(write_wide(text, true, out), datatype),
        ("integer", Value::Number(number)) => Value::integer(number.truncated()?),
        _ => {
            let text = match value {
                Value::Wide(text, _) => write_wide(text, false, out),
                _ => Value::integer(value.numeric().ok()?.truncated()?)
                    .spelled(out)
                    .lexical()
                    .ok()?,
            };
            // This refuses other datatypes, and values outside a derived type's bounds.
            Number::parse(text, datatype)?;
            Value::Typed(text, datatype)
        }
    })
}

fn to_moment<'a>(
    moment: Moment,
    name: &str,
    datatype: &'a str,
    out: &'a mut String,
) -> Option<Value<'a>> {
    use MomentType::{Date, DateTime, Time, Year, YearMonth};
    let of = match name {
        "dateTime" | "dateTimeStamp" => DateTime,
        "date" => Date,
        "time" => Time,
        "gYearMonth" => YearMonth,
        "gYear" => Year,
        _ => return None,
    };
    if !(moment.of == of || moment.of == DateTime || (moment.of == Date && of != Time)) {
        return None;
    }
    write_moment(moment, of, out);
    let cast = Moment::parse(out, datatype)?;
    Some(if datatype == xsd::DATE_TIME_STAMP.as_str() {
        Value::Typed(out, datatype)
    } else {
        Value::Moment(cast)
    })
}
