//! The functions on strings. Places and lengths count code points.

use triplet_planner::expression::Function;
use triplet_value::round_half_up;

use super::node::{Node, Row};
use super::text::Text;
use crate::context::Context;
use crate::value::{Fault, Outcome, Value};

pub(super) fn call<'a>(
    function: &Function,
    values: &[Value<'a>],
    out: &'a mut Text,
    context: &Context,
) -> Outcome<Value<'a>> {
    let (first, rest) = values.split_first().ok_or(Fault::Type)?;
    let (text, tag) = first.text()?;
    let number = |value: &Value<'_>| value.double().map(round_half_up).ok_or(Fault::Type);
    Ok(match (function, rest) {
        (Function::StrLen, []) => Value::integer(text.chars().count() as u64),
        (Function::SubStr, [start]) => {
            Value::of_text(substring(text, number(start)?, f64::INFINITY), tag)
        }
        (Function::SubStr, [start, length]) => {
            Value::of_text(substring(text, number(start)?, number(start)? + number(length)?), tag)
        }
        (Function::UCase | Function::LCase, []) => {
            let upper = *function == Function::UCase;
            if text.is_ascii() {
                let buffer = out.room(text.len(), context)?;
                buffer.push_str(text);
                if upper { buffer.make_ascii_uppercase() } else { buffer.make_ascii_lowercase() }
            } else {
                out.push(&if upper { text.to_uppercase() } else { text.to_lowercase() }, context)?;
            }
            Value::of_text(out.as_str(), tag)
        }
        (Function::EncodeForUri, []) => {
            encode_for_uri(text, out.room(text.len().saturating_mul(3), context)?);
            Value::String(out.as_str())
        }
        (Function::LangMatches, [range]) => {
            Value::Boolean(language_matches(first.string()?, range.string()?))
        }
        (_, [second]) => {
            let (needle, its_tag) = second.text()?;
            if its_tag.is_some() && its_tag != tag {
                return Err(Fault::Type);
            }
            let side = |part: Option<&'a str>| {
                part.map_or(Value::String(""), |part| Value::of_text(part, tag))
            };
            match function {
                Function::Contains => Value::Boolean(text.contains(needle)),
                Function::StrStarts => Value::Boolean(text.starts_with(needle)),
                Function::StrEnds => Value::Boolean(text.ends_with(needle)),
                Function::StrBefore => side(text.split_once(needle).map(|halves| halves.0)),
                Function::StrAfter => side(text.split_once(needle).map(|halves| halves.1)),
                _ => return Err(Fault::Type),
            }
        }
        _ => return Err(Fault::Type),
    })
}

/// The result has a language tag only if all the operands have that one.
pub(super) fn concat<'a>(
    operands: &'a mut [Node],
    out: &'a mut Text,
    row: &mut Row<'_>,
) -> Outcome<Value<'a>> {
    let mut shared = None;
    for (place, node) in operands.iter_mut().enumerate() {
        let (text, tag) = node.parsed(row)?.text()?;
        row.spend(1 + text.len() / 64)?;
        out.push(text, row.context)?;
        shared = tag.filter(|_| place == 0 || shared == tag);
    }
    Ok(Value::of_text(out.as_str(), shared))
}

/// The characters whose place, counted from 1, is at least `start` and less than `end`.
fn substring(text: &str, start: f64, end: f64) -> &str {
    if start.is_nan() || end.is_nan() {
        return "";
    }
    // These conversions saturate.
    let (skipped, end) = ((start - 1.0) as usize, (end - 1.0) as usize);
    let offset =
        |text: &str, count| text.char_indices().nth(count).map_or(text.len(), |(at, _)| at);
    let rest = &text[offset(text, skipped)..];
    match end.saturating_sub(skipped) {
        count if count >= rest.len() => rest,
        count => &rest[..offset(rest, count)],
    }
}

fn encode_for_uri(text: &str, out: &mut String) {
    let digit = |half: u8| char::from(b"0123456789ABCDEF"[usize::from(half)]);
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte) {
            out.push(byte.into());
        } else {
            out.extend(['%', digit(byte >> 4), digit(byte & 15)]);
        }
    }
}

/// Basic filtering, as in RFC 4647.
fn language_matches(tag: &str, range: &str) -> bool {
    if range == "*" {
        return !tag.is_empty();
    }
    tag.split_at_checked(range.len()).is_some_and(|(start, rest)| {
        start.eq_ignore_ascii_case(range) && (rest.is_empty() || rest.starts_with('-'))
    })
}
