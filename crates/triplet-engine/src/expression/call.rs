//! A call of a function: its operands are evaluated, and its family does the rest.

use memchr::memmem::Finder;
use rand::Rng;
use rand::rngs::StdRng;
use triplet_planner::expression::Function;
use triplet_value::{CAST_ROOM, Cast};

use super::node::{Node, Op, Row};
use super::pattern::Matcher;
use super::text::Text;
use super::{dates, hashes, numbers, strings, terms};
use crate::Result;
use crate::context::random_source;
use crate::value::{Fault, Numeric, Outcome, Value, XSD, settle};

pub(super) struct Call {
    pub(super) function: Function,
    pub(super) operands: Vec<Node>,
    /// For `CONTAINS` with a constant needle.
    finder: Option<Box<Finder<'static>>>,
    matcher: Matcher,
    random: Option<Box<StdRng>>,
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
        Ok(Self { function, operands, finder, matcher, random: None, out: Text::default() })
    }

    pub(super) fn evaluate(&mut self, row: &mut Row<'_>) -> Outcome<Value<'_>> {
        use Function as F;
        let Self { function, operands, finder, matcher, random, out } = self;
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
            (F::Rand | F::Uuid | F::StrUuid, []) => {
                let random = random.get_or_insert_with(|| Box::new(random_source()));
                let out = out.room(45, context)?;
                Ok(match function {
                    F::Rand => Value::Number(Numeric::Double(random.random())),
                    F::Uuid => Value::Iri(terms::uuid("urn:uuid:", random.random(), out)),
                    _ => Value::String(terms::uuid("", random.random(), out)),
                })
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
                    F::Abs | F::Ceil | F::Floor | F::Round => numbers::call(function, values),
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
                    F::Iri | F::BNode | F::StrDt | F::StrLang => {
                        terms::make(function, values, out, context)
                    }
                    F::Custom(datatype) => {
                        let (Some(cast), &[value]) = (Cast::to(datatype.as_str()), values) else {
                            return Err(Fault::Type);
                        };
                        let room = CAST_ROOM + 2 * value.lexical().map_or(0, str::len);
                        Ok(cast.apply(value, out.room(room, context)?)?)
                    }
                    _ => strings::call(function, values, out, context),
                }
            }
        }
    }
}
