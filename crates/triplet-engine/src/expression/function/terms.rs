//! The functions that take terms apart and make new ones, and the application's own.

use oxiri::{Iri, IriRef};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{NamedNode, Term};
use triplet_dictionary::{Kind, iri};
use triplet_planner::expression::Function;

use super::hashes::push_hex;
use super::text::Text;
use crate::context::{Context, Labels};
use crate::expression::decode::Form;
use crate::expression::node::{Fault, Outcome, Rows};
use crate::expression::operand::Operand;
use crate::vector::{Data, Vector};
use triplet_value::Value;

/// `isIRI`, `isBlank`, `isLiteral` and `isNumeric`.
pub(super) fn test_kind(
    function: &Function,
    operand: &mut Operand,
    rows: Rows<'_>,
) -> Outcome<Vector> {
    let values = operand.evaluate(rows, Form::Raw)?;
    let test = |row| {
        let stored = if let Some(Value::Id(id)) = values.get(row) {
            rows.dictionary().kind(id)
        } else {
            None
        };
        let kind = match stored {
            Some(kind) => kind,
            None => {
                match operand.reader.parsed(rows.context, &rows.batch.computed, values.get(row))? {
                    Some(Value::Blank(_)) => Kind::Blank,
                    Some(Value::Iri(_)) => Kind::Iri,
                    Some(Value::Number(_) | Value::Wide(..)) => Kind::Number,
                    Some(_) => Kind::Other,
                    None => return Ok(None),
                }
            }
        };
        Ok(Some(match function {
            Function::IsBlank => kind == Kind::Blank,
            Function::IsIri => kind == Kind::Iri,
            Function::IsNumeric => kind == Kind::Number,
            _ => kind > Kind::Iri,
        }))
    };
    Ok(Data::Booleans((0..rows.len()).map(test).collect::<Outcome<_>>()?).into())
}

/// `STR`, `LANG` and `DATATYPE` of a spelled value.
pub(super) fn part<'a>(function: &Function, values: &[Value<'a>]) -> Outcome<Value<'a>> {
    let &[value] = values else { return Err(Fault::Type) };
    Ok(match (function, value) {
        (Function::Str, _) => Value::String(value.lexical()?),
        (Function::Lang, Value::Tagged(_, tag)) => Value::String(tag),
        (Function::Lang, Value::String(_) | Value::Typed(..)) => Value::String(""),
        (Function::Datatype, Value::String(_)) => Value::Iri(xsd::STRING.as_str()),
        (Function::Datatype, Value::Tagged(..)) => Value::Iri(rdf::LANG_STRING.as_str()),
        (Function::Datatype, Value::Typed(_, datatype)) => Value::Iri(datatype),
        _ => return Err(Fault::Type),
    })
}

pub(super) fn make<'a>(
    function: &Function,
    values: &[Value<'a>],
    labels: &mut Labels,
    out: &'a mut Text,
    context: &Context,
) -> Outcome<Value<'a>> {
    Ok(match (function, values) {
        (Function::Iri, &[iri @ Value::Iri(_)]) => iri,
        (Function::Iri, &[Value::String(text)]) if Iri::parse(text).is_ok() => Value::Iri(text),
        (Function::Iri, &[Value::String(text)]) => {
            let base = context.base.as_ref().ok_or(Fault::Type)?;
            IriRef::parse(text).map_err(|_| Fault::Type)?;
            iri::resolve_into(base, text, out.room(base.len() + text.len() + 1, context)?);
            Value::Iri(out.as_str())
        }
        (Function::BNode, [] | [Value::String(_)]) => {
            labels.write_next(out.room(40, context)?);
            Value::Blank(out.as_str())
        }
        (Function::BNode, &[Value::String(name), Value::Blank(solution)]) => {
            let label = out.room(solution.len() + 1 + 2 * name.len(), context)?;
            label.extend([solution, "_"]);
            push_hex(name.as_bytes(), label);
            Value::Blank(label)
        }
        (Function::StrDt, &[Value::String(text), Value::Iri(datatype)])
            if datatype != rdf::LANG_STRING.as_str() =>
        {
            Value::typed(text, datatype)
        }
        (Function::StrLang, &[Value::String(text), Value::String(tag)]) => {
            oxilangtag::LanguageTag::parse(tag).map_err(|_| Fault::Type)?;
            let lower = out.room(tag.len(), context)?;
            lower.push_str(tag);
            lower.make_ascii_lowercase();
            Value::Tagged(text, lower)
        }
        _ => return Err(Fault::Type),
    })
}

/// A UUID of version 4, from random bytes.
pub(super) fn uuid<'a>(
    function: &Function,
    mut bytes: [u8; 16],
    out: &'a mut Text,
    context: &Context,
) -> Outcome<Value<'a>> {
    let prefix = if *function == Function::Uuid { "urn:uuid:" } else { "" };
    let out = out.room(45, context)?;
    bytes[6] = bytes[6] & 0x0f | 0x40;
    bytes[8] = bytes[8] & 0x3f | 0x80;
    for (before, group) in [(prefix, 0..4), ("-", 4..6), ("-", 6..8), ("-", 8..10), ("-", 10..16)] {
        out.push_str(before);
        push_hex(&bytes[group], out);
    }
    Ok(if prefix.is_empty() { Value::String(out) } else { Value::Iri(out) })
}

/// Calls the application's function of this name.
pub(super) fn custom<'a>(
    name: &NamedNode,
    values: &[Value<'_>],
    out: &'a mut Text,
    context: &Context,
) -> Outcome<Value<'a>> {
    let function = context.settings.functions.get(name).ok_or(Fault::Type)?;
    let owned = |value: &Value<'_>| value.term(&mut String::new()).map(Term::from);
    let arguments = values.iter().map(owned).collect::<Option<Vec<Term>>>().ok_or(Fault::Type)?;
    context.check()?;
    let term = function(&arguments).ok_or(Fault::Type)?;
    let value = Value::of_term(term.as_ref());
    let (text, suffix) = match value {
        Value::Tagged(text, suffix) | Value::Typed(text, suffix) => (text, suffix),
        Value::Blank(label) => (label, ""),
        _ => (value.lexical()?, ""),
    };
    // A key ends its tag or datatype with a zero, and only an unchecked constructor lets one in.
    if suffix.contains('\0') {
        return Err(Fault::Type);
    }
    let buffer = out.room(text.len() + suffix.len(), context)?;
    buffer.extend([text, suffix]);
    if matches!(value, Value::Tagged(..)) {
        buffer[text.len()..].make_ascii_lowercase();
    }
    let (text, suffix) = buffer.split_at(text.len());
    Ok(match value {
        Value::Blank(_) => Value::Blank(text),
        Value::Iri(_) => Value::Iri(text),
        Value::Tagged(..) => Value::Tagged(text, suffix),
        Value::Typed(..) => Value::Typed(text, suffix),
        _ => Value::String(text),
    })
}
