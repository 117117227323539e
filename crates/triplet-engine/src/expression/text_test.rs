//! Searches for a constant in a term's text, made on the dictionary's bytes.

use memchr::memmem::Finder;
use triplet_dictionary::{Decoder, Id, Kind};
use triplet_planner::expression::Function;

use super::node::{Node, Op, Row};
use super::pattern::Pattern;
use crate::Result;
use crate::context::Context;
use crate::value::settle;

/// `CONTAINS`, `STRSTARTS`, `STRENDS` or `REGEX` of a column, perhaps under `STR` and `LCASE`.
pub(super) struct TextTest {
    pub(super) column: usize,
    takes_iris: bool,
    /// With `LCASE`, a buffer for its result.
    lowered: Option<Vec<u8>>,
    needle: Needle,
    decoder: Decoder,
}

enum Needle {
    Within(Box<Finder<'static>>),
    Start(String),
    End(String),
    Pattern(Pattern),
}

/// The operand of `node` if that is a call of `function`, else `node`; and which it was.
fn peel<'a>(node: &'a Node, function: &Function) -> (&'a Node, bool) {
    match &node.op {
        Op::Call(call) if call.function == *function && call.operands.len() == 1 => {
            (&call.operands[0], true)
        }
        _ => (node, false),
    }
}

impl TextTest {
    pub(super) fn of(node: &Node, context: &Context) -> Option<Self> {
        let Op::Call(call) = &node.op else { return None };
        let (subject, rest) = call.operands.split_first()?;
        let text =
            |node: &Node| if let Op::Text(text) = &node.op { Some(text.clone()) } else { None };
        let (subject, is_lowered) = peel(subject, &Function::LCase);
        let (subject, takes_iris) = peel(subject, &Function::Str);
        let column = subject.column()?;
        let needle = match (&call.function, rest) {
            (Function::Contains, [it]) => {
                Needle::Within(Box::new(Finder::new(&text(it)?).into_owned()))
            }
            (Function::StrStarts, [it]) => Needle::Start(text(it)?),
            (Function::StrEnds, [it]) => Needle::End(text(it)?),
            (Function::Regex, [pattern, flags @ ..]) => {
                let flags = flags.first().map_or(Some(String::new()), text)?;
                Needle::Pattern(context.patterns.get(&text(pattern)?, &flags))
            }
            _ => return None,
        };
        Some(Self {
            column,
            takes_iris,
            lowered: is_lowered.then(Vec::new),
            needle,
            decoder: Decoder::default(),
        })
    }

    /// The outcome for a term, unless it takes the tree of nodes to tell.
    #[inline]
    pub(super) fn decide(&mut self, id: Id, row: &mut Row<'_>) -> Result<Option<bool>> {
        let dictionary = row.context.snapshot.dictionary();
        if id.is_none() || id >= dictionary.end() {
            return Ok(None);
        }
        let Some((&kind, mut text)) = self.decoder.entry(dictionary, id)?.split_first() else {
            return Ok(None);
        };
        if kind == Kind::Tagged as u8 {
            text = text.iter().position(|&byte| byte == 0).map_or(text, |end| &text[end + 1..]);
        } else if kind != Kind::String as u8 && (kind != Kind::Iri as u8 || !self.takes_iris) {
            return Ok(None);
        }
        row.spend(1 + text.len() / 8)?;
        if let Some(lowered) = &mut self.lowered {
            if !text.is_ascii() {
                return Ok(None);
            }
            lowered.clear();
            lowered.extend(text.iter().map(u8::to_ascii_lowercase));
            text = lowered;
        }
        Ok(match &self.needle {
            Needle::Within(finder) => Some(finder.find(text).is_some()),
            Needle::Start(start) => Some(text.starts_with(start.as_bytes())),
            Needle::End(end) => Some(text.ends_with(end.as_bytes())),
            Needle::Pattern(pattern) => match str::from_utf8(text) {
                Ok(text) => settle(pattern.is_match(text, row.context))?,
                Err(_) => None,
            },
        })
    }
}
