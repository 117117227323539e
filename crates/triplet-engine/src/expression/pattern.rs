//! `REGEX` and `REPLACE`.

use std::sync::{Mutex, PoisonError};

use hashbrown::HashMap;
use triplet_regex::{Error, Regex, Replacement};

use super::node::Row;
use super::text::Text;
use crate::EngineError;
use crate::context::Context;
use crate::value::{Fault, Outcome, Value};

/// A query forgets its compiled patterns when it has this many.
const MOST_PATTERNS: usize = 64;
/// An error quotes this many characters of its pattern.
const MOST_QUOTED: usize = 80;

/// A regular expression and what it compiles to.
#[derive(Clone)]
pub(super) struct Pattern {
    source: String,
    flags: String,
    compiled: Result<Regex, Error>,
}

impl Pattern {
    #[inline]
    fn regex(&self, context: &Context) -> Outcome<&Regex> {
        self.compiled.as_ref().map_err(|error| self.fault(error, context))
    }

    #[inline]
    pub(super) fn is_match(&self, text: &str, context: &Context) -> Outcome<bool> {
        let found = self.regex(context)?.is_match(text, &|| context.check().is_err());
        found.map_err(|error| self.fault(&error, context))
    }

    /// What is invalid is an error in the expression. A limit ends the query, since the row might
    /// have matched.
    #[cold]
    fn fault(&self, error: &Error, context: &Context) -> Fault {
        if error.is_invalid() {
            return Fault::Type;
        }
        let pattern = self.source.chars().take(MOST_QUOTED).collect();
        context
            .check()
            .err()
            .unwrap_or(EngineError::Regex { pattern, error: error.clone().into() })
            .into()
    }
}

/// The regular expressions of one query, by pattern and flags.
#[derive(Default)]
pub(crate) struct Patterns(Mutex<HashMap<(String, String), Pattern>>);

impl Patterns {
    /// A clone, which has scratch space of its own and so contends with no other thread.
    pub(super) fn get(&self, source: &str, flags: &str) -> Pattern {
        let key = (source.to_owned(), flags.to_owned());
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() == MOST_PATTERNS && !known.contains_key(&key) {
            known.clear();
        }
        let compile = || Pattern {
            source: source.to_owned(),
            flags: flags.to_owned(),
            compiled: Regex::new(source, flags),
        };
        known.entry(key).or_insert_with(compile).clone()
    }
}

/// What one call used last.
#[derive(Default)]
pub(super) struct Matcher(Option<Last>);

struct Last {
    pattern: Pattern,
    /// A replacement's text, and what it means beside `pattern`.
    replacement: Option<(String, Replacement)>,
}

impl Matcher {
    #[inline]
    fn prepared(&mut self, source: &str, flags: &str, context: &Context) -> Outcome<&mut Last> {
        let is_same = |last: &Last| last.pattern.source == source && last.pattern.flags == flags;
        if !self.0.as_ref().is_some_and(is_same) {
            context.check()?;
            self.0 = Some(Last { pattern: context.patterns.get(source, flags), replacement: None });
        }
        self.0.as_mut().ok_or(Fault::Type)
    }

    pub(super) fn regex(
        &mut self,
        values: &[Value<'_>],
        row: &mut Row<'_>,
    ) -> Outcome<Value<'static>> {
        let [text, source, flags @ ..] = values else { return Err(Fault::Type) };
        let text = text.text()?.0;
        row.spend(text.len())?;
        let last = self.prepared(source.string()?, flags_of(flags)?, row.context)?;
        last.pattern.is_match(text, row.context).map(Value::Boolean)
    }

    pub(super) fn replace<'a>(
        &mut self,
        values: &[Value<'a>],
        out: &'a mut Text,
        row: &mut Row<'_>,
    ) -> Outcome<Value<'a>> {
        let [text, source, written, flags @ ..] = values else { return Err(Fault::Type) };
        let (text, tag) = text.text()?;
        let written = written.string()?;
        let context = row.context;
        let Last { pattern, replacement } =
            self.prepared(source.string()?, flags_of(flags)?, context)?;
        let regex = pattern.regex(context)?;
        let fault = |error| pattern.fault(&error, context);
        let (_, replacement) = match replacement {
            Some(last) if last.0 == written => last,
            _ => replacement.insert((written.into(), regex.replacement(written).map_err(fault)?)),
        };
        let should_stop = || context.check().is_err();
        let mut matches = regex.matches(text, replacement.has_groups(), &should_stop);
        let mut done = 0;
        while matches.advance().map_err(fault)? {
            // A search may read to the end of the text before it settles for a short match.
            row.spend(4 + written.len() / 8 + (text.len() - done) / 8)?;
            out.push(&text[done..matches.range().start], context)?;
            for piece in matches.expand(replacement) {
                out.push(piece, context)?;
            }
            done = matches.range().end;
        }
        out.push(&text[done..], context)?;
        Ok(Value::of_text(out.as_str(), tag))
    }
}

fn flags_of<'a>(values: &[Value<'a>]) -> Outcome<&'a str> {
    values.first().map_or(Ok(""), |flags| Ok(flags.string()?))
}
