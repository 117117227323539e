//! The functions on strings. Places and lengths count code points.

use triplet_planner::expression::Function;

use super::text::Text;
use crate::context::Context;
use crate::expression::node::{Fault, Meter, Outcome};
use triplet_value::{Value, round_half_up};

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
            push_case(text, *function == Function::UCase, out.room(text.len(), context)?);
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
    values: &[Value<'a>],
    out: &'a mut Text,
    meter: &mut Meter<'_>,
) -> Outcome<Value<'a>> {
    let mut shared = None;
    for (place, value) in values.iter().enumerate() {
        let (text, tag) = value.text()?;
        meter.spend(1 + text.len() / 64)?;
        out.push(text, meter.context)?;
        shared = tag.filter(|_| place == 0 || shared == tag);
    }
    Ok(Value::of_text(out.as_str(), shared))
}

/// Appends the text in upper or in lower case.
#[inline]
pub(super) fn push_case(text: &str, is_upper: bool, out: &mut String) {
    let start = out.len();
    if text.is_ascii() {
        out.push_str(text);
        return if is_upper {
            out[start..].make_ascii_uppercase()
        } else {
            out[start..].make_ascii_lowercase()
        };
    }
    for character in text.chars() {
        match character {
            '\0'..='\x7f' => out.push(if is_upper {
                character.to_ascii_uppercase()
            } else {
                character.to_ascii_lowercase()
            }),
            // Its lower case depends on its neighbours.
            'Σ' if !is_upper => return out.replace_range(start.., &text.to_lowercase()),
            // These are the scripts of Asia and the Middle East that have no case, and they are common.
            '\u{590}'..'\u{10A0}' | '\u{2E00}'..'\u{A640}' | '\u{AC00}'..='\u{D7FF}' => {
                out.push(character)
            }
            _ if is_upper => out.extend(character.to_uppercase()),
            _ => out.extend(character.to_lowercase()),
        }
    }
}

/// The characters whose place, counted from 1, is at least `start` and less than `end`.
fn substring(text: &str, start: f64, end: f64) -> &str {
    if start.is_nan() || end.is_nan() {
        return "";
    }
    // These conversions saturate.
    let skipped = (start - 1.0) as usize;
    let end = (end - 1.0) as usize;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_character_changes_case_as_unicode_says() {
        let all = String::from_iter(('\0'..='\u{1FFFF}').filter(|&it| it != 'Σ'));
        for text in [all.as_str(), "ΟΔΟΣ ΣΟ"] {
            for (is_upper, expected) in [(true, text.to_uppercase()), (false, text.to_lowercase())]
            {
                let mut out = String::new();
                push_case(text, is_upper, &mut out);
                assert!(out == expected);
            }
        }
    }
}
