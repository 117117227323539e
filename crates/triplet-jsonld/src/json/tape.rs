//! A parsed text as one flat array of tokens: a tape, as in simdjson (Langdale and Lemire).

use std::ops::Range;
use std::sync::Arc;

use crate::error::{Code, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Null,
    Boolean,
    Number,
    String,
    Array,
    Object,
}

/// A value or a key. Those inside an array or object follow it directly.
#[derive(Debug, Clone, Copy)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) is_escaped: bool,
    pub(super) start: u32,
    pub(super) end: u32,
    /// For an array or object, the first token past it. For a string with escapes, its number.
    pub(super) link: u32,
}

#[derive(Debug)]
pub(super) struct Tape {
    pub(super) text: Arc<String>,
    pub(super) tokens: Vec<Token>,
    /// The values of the strings that have escapes.
    pub(super) unescaped: Vec<Box<str>>,
}

/// A value on a tape.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Json<'a> {
    tape: &'a Arc<Tape>,
    index: usize,
}

/// A key of an object, where that stands, and its value.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub(crate) key: &'a str,
    pub(crate) at: usize,
    pub(crate) value: Json<'a>,
}

impl<'a> Json<'a> {
    fn token(self) -> Token {
        self.tape.tokens[self.index]
    }

    pub(crate) fn kind(self) -> Kind {
        self.token().kind
    }

    pub(crate) fn is(self, kind: Kind) -> bool {
        self.kind() == kind
    }

    /// Its offset in the text.
    pub(crate) fn at(self) -> usize {
        self.token().start as usize
    }

    /// Its text as written.
    pub(crate) fn source(self) -> &'a str {
        &self.tape.text[self.at()..self.token().end as usize]
    }

    pub(crate) fn as_str(self) -> Option<&'a str> {
        let token = self.token();
        (token.kind == Kind::String).then(|| match token.is_escaped {
            true => &*self.tape.unescaped[token.link as usize],
            false => &self.tape.text[token.start as usize + 1..token.end as usize - 1],
        })
    }

    pub(crate) fn string(self, otherwise: Code) -> Result<&'a str> {
        self.as_str().ok_or_else(|| otherwise.at(self.at(), "expected a string"))
    }

    pub(crate) fn string_or_null(self, otherwise: Code) -> Result<Option<&'a str>> {
        match self.kind() {
            Kind::Null | Kind::String => Ok(self.as_str()),
            _ => Err(otherwise.at(self.at(), "expected a string or null")),
        }
    }

    pub(crate) fn boolean(self, otherwise: Code) -> Result<bool> {
        match self.kind() {
            Kind::Boolean => Ok(self.source() == "true"),
            _ => Err(otherwise.at(self.at(), "expected true or false")),
        }
    }

    /// The first token past this value.
    fn end(self) -> usize {
        match self.kind() {
            Kind::Array | Kind::Object => self.token().link as usize,
            _ => self.index + 1,
        }
    }

    fn element_tokens(self) -> Range<usize> {
        self.index + usize::from(self.is(Kind::Array))..self.end()
    }

    /// The elements of an array. Any other value is its own single element.
    pub(crate) fn elements(self) -> impl Iterator<Item = Self> {
        let mut rest = self.element_tokens();
        std::iter::from_fn(move || take_first(self.tape, &mut rest))
    }

    /// The entries of an object, repeated keys included. Any other value has none.
    pub(crate) fn entries(self) -> impl Iterator<Item = Entry<'a>> {
        let mut rest = if self.is(Kind::Object) { self.index + 1..self.end() } else { 0..0 };
        std::iter::from_fn(move || {
            let key = take_first(self.tape, &mut rest)?;
            let value = take_first(self.tape, &mut rest)?;
            Some(Entry { key: key.as_str()?, at: key.at(), value })
        })
    }

    /// The last value of a key.
    pub(crate) fn get(self, key: &str) -> Option<Self> {
        Some(self.entries().filter(|entry| entry.key == key).last()?.value)
    }

    pub(crate) fn shared(self) -> Shared {
        Shared { tape: Arc::clone(self.tape), index: self.index }
    }
}

fn take_first<'a>(tape: &'a Arc<Tape>, tokens: &mut Range<usize>) -> Option<Json<'a>> {
    let first = Json { tape, index: tokens.next()? };
    tokens.start = first.end();
    Some(first)
}

/// A value that keeps its tape alive.
#[derive(Debug, Clone)]
pub(crate) struct Shared {
    pub(super) tape: Arc<Tape>,
    pub(super) index: usize,
}

impl Shared {
    pub(crate) fn json(&self) -> Json<'_> {
        Json { tape: &self.tape, index: self.index }
    }
}

/// The [elements](Json::elements) of a value that are still to be read.
#[derive(Debug)]
pub(crate) struct Elements {
    tape: Arc<Tape>,
    rest: Range<usize>,
}

impl Elements {
    pub(crate) fn of(json: Json<'_>) -> Self {
        Self { tape: Arc::clone(json.tape), rest: json.element_tokens() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub(crate) fn take_first(&mut self) -> Option<Json<'_>> {
        take_first(&self.tape, &mut self.rest)
    }
}
