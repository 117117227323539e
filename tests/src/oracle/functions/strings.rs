//! The functions on strings (section 17.4.3).

use oxrdf::{Literal, Term};
use spargebra::algebra::Function;

use super::{LACKING, matcher};
use crate::oracle::datatypes::decimal::Exact;
use crate::oracle::datatypes::number::Number;
use crate::oracle::value::{Value, integer, text};
use crate::oracle::{Decided, Undecided};

fn boolean(value: bool) -> Term {
    Literal::from(value).into()
}

pub(super) fn call(function: &Function, values: &[Value<'_>]) -> Decided<Option<Term>> {
    use Function as F;
    let (string, tag) = match (function, values.first()) {
        (F::Concat, _) => return Ok(concat(values)),
        (F::Iri | F::BNode | F::Custom(_), _) | (_, None) => return Err(LACKING),
        (_, Some(&Value::Text(string, tag))) => (string, tag),
        _ => return Ok(None),
    };
    let rest = &values[1..];
    let simple = rest.iter().map(|value| match value {
        Value::Text(text, None) => Some(*text),
        _ => None,
    });
    let simple = Option::<Vec<_>>::from_iter(simple).unwrap_or_default();
    // The second argument, if it is compatible with the first.
    let part = match rest {
        &[Value::Text(part, own)] if own.is_none() || own == tag => Some(part),
        _ => None,
    };
    let side = |side: Option<&str>| side.map_or(text("", None), |side| text(side, tag));
    Ok(match (function, &simple[..]) {
        (F::StrLen, _) => Some(integer(string.chars().count())),
        (F::UCase, _) => Some(text(string.to_uppercase(), tag)),
        (F::LCase, _) => Some(text(string.to_lowercase(), tag)),
        (F::EncodeForUri, _) => Some(text(String::from_iter(string.bytes().map(encoded)), None)),
        (F::SubStr, _) => substring(string, rest).map(|part| text(part, tag)),
        (F::StrStarts, _) => part.map(|part| boolean(string.starts_with(part))),
        (F::StrEnds, _) => part.map(|part| boolean(string.ends_with(part))),
        (F::Contains, _) => part.map(|part| boolean(string.contains(part))),
        (F::StrBefore, _) => part.map(|part| side(string.find(part).map(|at| &string[..at]))),
        (F::StrAfter, _) => {
            part.map(|part| side(string.find(part).map(|at| &string[at + part.len()..])))
        }
        (F::LangMatches, ["*"]) if tag.is_none() => Some(boolean(!string.is_empty())),
        (F::LangMatches, [range]) if tag.is_none() => {
            let [own, range] = [string, range].map(|it| it.to_ascii_lowercase() + "-");
            Some(boolean(own.starts_with(&range)))
        }
        (F::StrLang, [language]) if tag.is_none() => {
            let literal = Literal::new_language_tagged_literal(string, *language);
            Some(literal.map_err(|_| Undecided("an invalid language tag"))?.into())
        }
        (F::Regex, [pattern, flags @ ..]) => {
            matcher::matches(string, pattern, &flags.concat())?.map(boolean)
        }
        (F::Replace, [pattern, replacement, flags @ ..]) => {
            matcher::replace(string, pattern, replacement, &flags.concat())?.map(|it| text(it, tag))
        }
        (F::LangMatches | F::StrLang | F::Regex | F::Replace, _) => None,
        _ => return Err(LACKING),
    })
}

fn concat(values: &[Value<'_>]) -> Option<Term> {
    let mut whole = String::new();
    let mut tags = Vec::new();
    for value in values {
        let &Value::Text(part, tag) = value else { return None };
        whole += part;
        tags.push(tag);
    }
    tags.dedup();
    Some(text(whole, if let [shared] = tags[..] { shared } else { None }))
}

fn encoded(byte: u8) -> String {
    match byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
        true => char::from(byte).into(),
        false => format!("%{byte:02X}"),
    }
}

/// `fn:substring`, whose start and length are doubles that it rounds.
fn substring(string: &str, bounds: &[Value<'_>]) -> Option<String> {
    let rounded = |value: &Value<'_>| {
        let Value::Number(number) = value else { return None };
        let whole = Exact::of_double(number.double()).map(|it| Exact::of(it.rounded()));
        Some(whole.map_or(number.double(), |whole| Number::Integer(whole).double()))
    };
    let start = rounded(&bounds[0])?;
    let end = bounds.get(1).map_or(Some(f64::INFINITY), |it| Some(start + rounded(it)?))?;
    let places = string.chars().zip(1_u32..);
    Some(places.filter(|&(_, at)| (start..end).contains(&at.into())).map(|(c, _)| c).collect())
}
