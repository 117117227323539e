//! Casts between the numeric types.

use triplet_dictionary::Number;

use crate::XSD;
use crate::numeric::Numeric;
use crate::value::Value;

#[inline]
pub(super) fn cast<'a>(
    value: Value<'a>,
    datatype: &'a str,
    out: &'a mut String,
) -> Option<Value<'a>> {
    Some(match (&datatype[XSD.len()..], value) {
        ("double", _) => Value::Number(Numeric::Double(value.double()?)),
        ("float", _) => Value::Number(Numeric::Float(value.float()?)),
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
                Value::Number(number) => {
                    Value::integer(number.truncated()?).spelled(out).lexical().ok()?
                }
                Value::Wide(text, _) => write_wide(text, false, out),
                _ => return None,
            };
            // This refuses values outside a derived type's bounds.
            Number::parse(text, datatype)?;
            Value::Typed(text, datatype)
        }
    })
}

/// The canonical text of a wide number, or of its whole part.
pub(super) fn write_wide<'a>(text: &str, with_fraction: bool, out: &'a mut String) -> &'a str {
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
