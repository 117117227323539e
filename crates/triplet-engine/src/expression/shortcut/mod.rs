//! Tests that ids and side arrays decide, with no term decoded.

mod decide;

use std::ops::Range;

use hashbrown::HashSet;
use triplet_dictionary::{Dictionary, Id, Kind};
use triplet_planner::expression::{Function, Operation};

use super::beside::Beside;
use super::lanes::Lanes;
use super::moments::Moments;
use super::node::{Node, Op};
use super::operators::Comparison;
use crate::Result;
use crate::context::Context;
use crate::value::{Reader, Value, settle};

pub(super) enum Shortcut {
    Bound(usize),
    /// Of the ids in `decided`, it is true of just those in `ranges`.
    Ranges {
        column: usize,
        decided: Range<Id>,
        ranges: [Range<Id>; 2],
    },
    /// Of the ids in `decided`, it is true of just those in `ids`.
    Among {
        column: usize,
        decided: Range<Id>,
        ids: HashSet<Id>,
    },
    Equal([usize; 2]),
    Same([usize; 2]),
    Beside(Comparison, Beside),
    Moments(Comparison, Moments),
    Compare(Comparison, Box<[Lanes; 2]>),
}

const NO_IDS: Range<Id> = Id::NONE..Id::NONE;

impl Shortcut {
    /// The shortcuts for a node's effective boolean value, to be tried in order.
    pub(super) fn all(node: &Node, context: &Context) -> Result<Vec<Self>> {
        let mut all = Vec::from_iter(Self::on_ids(node, context)?);
        if let Op::Operator(operation, operands) = &node.op
            && let (Some(comparison), [a, b]) = (Comparison::of(operation), &operands[..])
        {
            all.extend(Beside::new(a, b, context)?.map(|it| Self::Beside(comparison, it)));
            all.extend(Moments::new(a, b, context)?.map(|it| Self::Moments(comparison, it)));
            all.extend(Lanes::pair(a, b, context)?.map(|pair| Self::Compare(comparison, pair)));
        }
        Ok(all)
    }

    fn on_ids(node: &Node, context: &Context) -> Result<Option<Self>> {
        let dictionary = context.snapshot.dictionary();
        let stored = Id(1)..dictionary.end();
        Ok(match &node.op {
            Op::Bound(column) => Some(Self::Bound(*column)),
            Op::Among(node, set) => match node.column() {
                Some(column) => Self::equal_to(column, &set.ids, context)?,
                None => None,
            },
            Op::Call(call) => match (&call.function, &call.operands[..]) {
                (Function::LangMatches, [tag, Node { op: Op::Text(range), .. }]) => {
                    match language_of(tag) {
                        Some(column) => {
                            Self::language(column, &range.to_ascii_lowercase(), true, dictionary)?
                        }
                        None => None,
                    }
                }
                (function, [operand]) => operand.column().and_then(|column| {
                    let range = match function {
                        Function::IsBlank => dictionary.section(Kind::Blank),
                        Function::IsIri => dictionary.section(Kind::Iri),
                        Function::IsNumeric => dictionary.section(Kind::Number),
                        Function::IsLiteral => literals(dictionary),
                        _ => return None,
                    };
                    Some(Self::Ranges { column, decided: stored, ranges: [range, NO_IDS] })
                }),
                _ => None,
            },
            Op::Operator(operation @ (Operation::Equal | Operation::SameTerm), operands) => {
                let [a, b] = &operands[..] else { return Ok(None) };
                let (a, b) = if a.constant().is_some() { (b, a) } else { (a, b) };
                let by_value = *operation == Operation::Equal;
                match (a.column(), b.column(), b.constant().filter(|id| !id.is_none())) {
                    (Some(a), Some(b), _) if by_value => Some(Self::Equal([a, b])),
                    (Some(a), Some(b), _) => Some(Self::Same([a, b])),
                    (Some(column), _, Some(id)) if by_value => {
                        Self::equal_to(column, &[id], context)?
                    }
                    (Some(column), _, Some(id)) => Some(Self::among(column, stored, &[id])),
                    (_, _, Some(id)) => {
                        let Some(column) = language_of(a) else { return Ok(None) };
                        match settle(Reader::default().parsed(context, Value::Id(id)))? {
                            Some(Value::String(tag)) => {
                                Self::language(column, tag, false, dictionary)?
                            }
                            _ => None,
                        }
                    }
                    _ => None,
                }
            }
            _ => None,
        })
    }

    fn among(column: usize, decided: Range<Id>, ids: &[Id]) -> Self {
        let only = |id: &Id| *id..id.next();
        match ids {
            [a] => Self::Ranges { column, decided, ranges: [only(a), NO_IDS] },
            [a, b] => Self::Ranges { column, decided, ranges: [only(a), only(b)] },
            _ => Self::Among { column, decided, ids: ids.iter().copied().collect() },
        }
    }

    /// `=` with any of some canonical ids, if none of them has a value that other terms share.
    fn equal_to(column: usize, ids: &[Id], context: &Context) -> Result<Option<Self>> {
        let dictionary = context.snapshot.dictionary();
        let (mut reader, mut end) = (Reader::default(), dictionary.end());
        for &id in ids {
            match settle(reader.parsed(context, Value::Id(id)))? {
                Some(Value::Iri(_) | Value::Blank(_) | Value::Tagged(..)) => {}
                // Beside a literal of an unknown type, a string gives an error.
                Some(Value::String(_)) => end = dictionary.section(Kind::Other).start,
                _ => return Ok(None),
            }
        }
        Ok(Some(Self::among(column, Id(1)..end, ids)))
    }

    /// Whether a literal's tag is `tag`, or with `is_range` matches it.
    fn language(
        column: usize,
        tag: &str,
        is_range: bool,
        dictionary: &Dictionary,
    ) -> Result<Option<Self>> {
        let (decided, tagged) = (literals(dictionary), dictionary.section(Kind::Tagged));
        let followed_by = |byte| {
            dictionary.with_prefix(&[&[Kind::Tagged as u8], tag.as_bytes(), &[byte]].concat())
        };
        let ranges = match tag {
            _ if tag.contains('\0') => return Ok(None),
            "" => [decided.start..tagged.start, tagged.end..decided.end],
            "*" if is_range => [tagged, NO_IDS],
            _ => [followed_by(0)?, if is_range { followed_by(b'-')? } else { NO_IDS }],
        };
        Ok(Some(Self::Ranges { column, decided, ranges }))
    }
}

fn literals(dictionary: &Dictionary) -> Range<Id> {
    dictionary.section(Kind::Number).start..dictionary.end()
}

/// The column of which `node` is the `LANG`.
fn language_of(node: &Node) -> Option<usize> {
    match &node.op {
        Op::Call(call) if call.function == Function::Lang => call.operands.first()?.column(),
        _ => None,
    }
}
