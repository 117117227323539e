//! From a vector of ids to a vector of their values.

use triplet_dictionary::{Id, Kind, Number};
use triplet_planner::Constants;
use triplet_value::Value;

use super::node::{Outcome, Rows};
use crate::decode::Reader;
use crate::vector::{Data, Span, Spelling, Vector};

/// How far values are decoded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// They may be ids.
    Raw,
    /// None is an id. A literal may have lost its spelling.
    Parsed,
    /// Each is a term with its text.
    Spelled,
}

pub(super) fn decode(
    raw: Vector,
    form: Form,
    reader: &mut Reader,
    rows: Rows<'_>,
) -> Outcome<Vector> {
    let typed = match (&raw.data, form) {
        (_, Form::Raw) | (Data::Terms(_) | Data::Errors(_), _) => return Ok(raw),
        (Data::Ids(ids), Form::Parsed) => match numbers(ids, rows)? {
            Some(numbers) => Some(numbers.into()),
            None => texts(ids, reader, rows)?,
        },
        (Data::Ids(ids), Form::Spelled) => texts(ids, reader, rows)?,
        (Data::Mixed(_), _) | (_, Form::Spelled) => None,
        _ => return Ok(raw),
    };
    let decoded = typed.map_or_else(|| one_by_one(&raw, form, reader, rows), Ok)?;
    Ok(if raw.is_constant() { decoded.into_constant() } else { decoded })
}

fn one_by_one(raw: &Vector, form: Form, reader: &mut Reader, rows: Rows<'_>) -> Outcome<Vector> {
    let computed = &rows.batch.computed;
    let mut decoded = Vector::default();
    for row in 0..raw.len() {
        decoded.push(match (form, raw.get(row)) {
            (Form::Spelled, value) => reader.spelled(rows.context, computed, value)?,
            (_, Some(Value::Id(id))) => reader.value(rows.context, computed, id)?,
            (_, value) => value,
        });
        rows.allow(decoded.text.len())?;
    }
    Ok(decoded)
}

/// The values, from the side array, if all that are bound are narrow numbers.
fn numbers(ids: &[Id], rows: Rows<'_>) -> Outcome<Option<Data>> {
    let dictionary = rows.dictionary();
    let section = dictionary.section(Kind::Number);
    let first = ids.iter().find(|id| !id.is_none());
    if !first.is_some_and(|id| section.contains(id) || Constants::INLINE.contains(id)) {
        return Ok(None);
    }
    if let Some(integers) = dictionary.integers(ids) {
        return Ok(Some(Data::Integers(integers)));
    }
    let mut integers = vec![0; ids.len()];
    let fill = |(value, &id): (&mut i64, &Id)| {
        Constants::inlined(id).or_else(|| dictionary.integer(id)).map(|integer| *value = integer)
    };
    if integers.iter_mut().zip(ids).try_for_each(fill).is_some() {
        return Ok(Some(Data::Integers(integers)));
    }
    let mut numbers = vec![None; ids.len()];
    for (number, &id) in numbers.iter_mut().zip(ids).filter(|(_, id)| !id.is_none()) {
        *number = match section.contains(&id) {
            true => Some(dictionary.number(id)?),
            false => Constants::inlined(id).map(Number::Integer),
        };
        if matches!(number, None | Some(Number::WideInteger(_) | Number::WideDecimal(_))) {
            return Ok(None);
        }
    }
    let double = |number: &Option<Number>| {
        if let Some(Number::Double(it)) = *number { Some(it) } else { None }
    };
    Ok(Some(
        numbers
            .iter()
            .map(double)
            .collect::<Option<_>>()
            .map_or(Data::Numbers(numbers), Data::Doubles),
    ))
}

/// The terms, if all that are bound are stored, and are not numbers, booleans or dates. Their
/// entries are copied as they are, and checked for UTF-8 together.
fn texts(ids: &[Id], reader: &mut Reader, rows: Rows<'_>) -> Outcome<Option<Vector>> {
    let dictionary = rows.dictionary();
    let nodes = Id::NONE..dictionary.section(Kind::Iri).end;
    let literals = dictionary.section(Kind::String).start..dictionary.end();
    if !ids.iter().all(|id| nodes.contains(id) | literals.contains(id)) {
        return Ok(None);
    }
    let mut bytes = Vec::with_capacity(48 * ids.len());
    let mut spans = Vec::with_capacity(ids.len());
    let mut last = (Id::NONE, Span::default());
    for &id in ids {
        if id.is_none() {
            last = (id, Span::default());
        } else if id != last.0 {
            let entry = reader.decoder.entry(dictionary, id)?;
            rows.allow(bytes.len() + entry.len())?;
            let suffix = bytes.len() as u32;
            let (spelling, start) = match entry.split_first() {
                Some((&kind, rest)) if kind >= Kind::Tagged as u8 => {
                    let (tag, text) = rest.split_at(memchr::memchr(0, rest).unwrap_or(rest.len()));
                    bytes.extend_from_slice(tag);
                    bytes.extend_from_slice(text.get(1..).unwrap_or_default());
                    let spelling =
                        if kind == Kind::Tagged as u8 { Spelling::Tagged } else { Spelling::Typed };
                    (spelling, suffix + tag.len() as u32)
                }
                Some((&kind, text)) => {
                    bytes.extend_from_slice(text);
                    let node =
                        if kind == Kind::Iri as u8 { Spelling::Iri } else { Spelling::Blank };
                    (if kind == Kind::String as u8 { Spelling::String } else { node }, suffix)
                }
                None => return Ok(None),
            };
            last = (id, Span { spelling, suffix, start, end: bytes.len() as u32 });
        }
        spans.push(last.1);
    }
    // Decoding one by one reports the damage.
    if simdutf8::basic::from_utf8(&bytes).is_err() {
        return Ok(None);
    }
    // SAFETY: the bytes have just been found to be UTF-8.
    Ok(Some(Vector::of_spans(spans, unsafe { String::from_utf8_unchecked(bytes) })))
}
