//! A call of a function: its operands are evaluated, and its family does the rest.

use memchr::memmem::Finder;
use triplet_planner::expression::Function;

use super::node::{Node, Op, Row};
use super::pattern::Matcher;
use super::text::Text;
use super::{cast, dates, hashes, numbers, strings, terms};
use crate::Result;
use crate::value::{Fault, Outcome, Value, XSD, settle};

pub(super) struct Call {
    pub(super) function: Function,
    pub(super) operands: Vec<Node>,
    /// For `CONTAINS` with a constant needle.
    finder: Option<Box<Finder<'static>>>,
    matcher: Matcher,
    out: Text,
}

impl Call {
    pub(super) fn new(
        function: &Function,
        mut operands: Vec<Node>,
        row: &mut Row<'_>,
    ) -> Result<Self> {
        for node in operands.iter_mut().filter(|node| node.constant().is_some()) {
            if let Some(Value::String(text)) = settle(node.parsed(row))? {
                node.op = Op::Text(text.to_owned());
            }
        }
        let finder = match (function, &operands[..]) {
            (Function::Contains, [_, Node { op: Op::Text(needle), .. }]) => {
                Some(Box::new(Finder::new(needle).into_owned()))
            }
            _ => None,
        };
        let (function, matcher) = (function.clone(), Matcher::default());
        Ok(Self { function, operands, finder, matcher, out: Text::default() })
    }

    pub(super) fn evaluate(&mut self, row: &mut Row<'_>) -> Outcome<Value<'_>> {
        use Function as F;
        let Self { function, operands, finder, matcher, out } = self;
        let context = row.context;
        out.clear();
        match (&*function, &mut operands[..]) {
            (F::Contains, [node, _]) if finder.is_some() => {
                let text = node.parsed(row)?.text()?.0.as_bytes();
                row.spend(text.len() / 64)?;
                Ok(Value::Boolean(
                    finder.as_ref().is_some_and(|finder| finder.find(text).is_some()),
                ))
            }
            (F::Concat, operands) => strings::concat(operands, out, row),
            (F::IsIri | F::IsBlank | F::IsLiteral | F::IsNumeric, [node]) => {
                terms::test_kind(function, node, row)
            }
            (F::Str | F::Lang | F::Datatype, [node]) => terms::part(function, node.spelled(row)?),
            (F::Custom(name), operands) if !name.as_str().starts_with(XSD) => {
                terms::custom(name, operands, out, row)
            }
            (_, operands) if operands.len() > 4 => Err(Fault::Type),
            (function, operands) => {
                let (mut values, count) = ([Value::Boolean(false); 4], operands.len());
                for (value, node) in values.iter_mut().zip(operands) {
                    *value = node.parsed(row)?;
                    row.spend(1 + value.text().map_or(0, |(text, _)| text.len() / 8))?;
                }
                let values = &values[..count];
                match function {
                    F::Regex => matcher.regex(values, row),
                    F::Replace => matcher.replace(values, out, row),
                    F::Abs | F::Ceil | F::Floor | F::Round | F::Rand => {
                        numbers::call(function, values)
                    }
                    F::Year
                    | F::Month
                    | F::Day
                    | F::Hours
                    | F::Minutes
                    | F::Seconds
                    | F::Timezone
                    | F::Tz
                    | F::Now => dates::call(function, values, out, context),
                    F::Md5 | F::Sha1 | F::Sha256 | F::Sha384 | F::Sha512 => {
                        hashes::call(function, values, out, row)
                    }
                    F::Iri | F::BNode | F::StrDt | F::StrLang | F::Uuid | F::StrUuid => {
                        terms::make(function, values, out, context)
                    }
                    F::Custom(datatype) => cast::call(datatype.as_str(), values, out, context),
                    _ => strings::call(function, values, out, context),
                }
            }
        }
    }
}
