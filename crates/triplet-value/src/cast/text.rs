//! Casts to `xsd:string`, the types that restrict it, and `xsd:anyURI`.

use std::fmt::Write;

use oxrdf::vocab::xsd;

use super::binary;
use super::number::write_wide;
use crate::XSD;
use crate::numeric::Numeric;
use crate::value::{TypeError, Value};

pub(super) const WHITESPACE: [char; 4] = [' ', '\t', '\n', '\r'];

pub(super) fn restricts_string(name: &str) -> bool {
    matches!(
        name,
        "normalizedString"
            | "token"
            | "language"
            | "NMTOKEN"
            | "Name"
            | "NCName"
            | "ID"
            | "IDREF"
            | "ENTITY"
    )
}

/// The text of a string, or of a type that restricts it.
#[inline]
pub(super) fn as_string(value: Value<'_>) -> Option<&str> {
    match value {
        Value::String(text) => Some(text),
        Value::Typed(text, of) if of.strip_prefix(XSD).is_some_and(restricts_string) => Some(text),
        _ => None,
    }
}

pub(super) fn to_string<'a>(value: Value<'a>, out: &'a mut String) -> Result<&'a str, TypeError> {
    let _ = match value {
        Value::Number(Numeric::Float(it)) if it == 0.0 || (1e-6..1e6).contains(&it.abs()) => {
            write!(out, "{it}")
        }
        Value::Number(Numeric::Double(it)) if it == 0.0 || (1e-6..1e6).contains(&it.abs()) => {
            write!(out, "{it}")
        }
        Value::Wide(text, _) => return Ok(write_wide(text, true, out)),
        Value::Typed(text, of) => {
            return Ok(binary::write(text, of, of == xsd::HEX_BINARY.as_str(), out).unwrap_or(text));
        }
        _ => return value.spelled(out).lexical(),
    };
    Ok(out)
}

pub(super) fn to_restricted<'a>(
    value: Value<'a>,
    datatype: &'a str,
    out: &'a mut String,
) -> Result<Value<'a>, TypeError> {
    let name = &datatype[XSD.len()..];
    let is_uri =
        matches!(value, Value::Iri(_)) || matches!(value, Value::Typed(_, of) if of == datatype);
    if name == "anyURI" && !is_uri && as_string(value).is_none() {
        return Err(TypeError);
    }
    let mut buffer = String::new();
    let words = to_string(value, &mut buffer)?.split(WHITESPACE);
    for (place, word) in words.filter(|it| name == "normalizedString" || !it.is_empty()).enumerate()
    {
        out.extend([if place > 0 { " " } else { "" }, word]);
    }
    let is_token = !out.is_empty() && out.chars().all(is_name_character);
    let is_name = is_token && out.starts_with(starts_name);
    let is_valid = match name {
        "anyURI" | "normalizedString" | "token" => true,
        "language" => is_language(out),
        "NMTOKEN" => is_token,
        "Name" => is_name,
        _ => is_name && !out.contains(':'),
    };
    if is_valid { Ok(Value::Typed(out, datatype)) } else { Err(TypeError) }
}

fn is_language(text: &str) -> bool {
    text.split('-').enumerate().all(|(place, part)| {
        let is_allowed =
            |byte: u8| byte.is_ascii_alphabetic() || place > 0 && byte.is_ascii_digit();
        (1..=8).contains(&part.len()) && part.bytes().all(is_allowed)
    })
}

/// XML's `NameStartChar`.
fn starts_name(character: char) -> bool {
    matches!(u32::from(character),
        0x3A | 0x41..=0x5A | 0x5F | 0x61..=0x7A | 0xC0..=0xD6 | 0xD8..=0xF6 | 0xF8..=0x2FF
        | 0x370..=0x37D | 0x37F..=0x1FFF | 0x200C..=0x200D | 0x2070..=0x218F | 0x2C00..=0x2FEF
        | 0x3001..=0xD7FF | 0xF900..=0xFDCF | 0xFDF0..=0xFFFD | 0x1_0000..=0xE_FFFF)
}

/// XML's `NameChar`.
fn is_name_character(character: char) -> bool {
    starts_name(character)
        || matches!(character, '-' | '.' | '0'..='9' | '·' | '\u{300}'..='\u{36f}' | '‿' | '⁀')
}
