//! `REGEX` and `REPLACE`.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use triplet_regex::{Error, Regex, Replacement};

use super::text::Text;
use crate::EngineError;
use crate::context::Context;
use crate::expression::node::{Fault, Meter, Outcome};
use triplet_value::Value;

/// A call keeps a compiled pattern for each so many bytes of a thread's budget, within these bounds.
const PATTERN_BYTES: usize = 1 << 18;
const PATTERNS: [usize; 2] = [64, 1 << 16];
/// An error quotes this many characters of its pattern.
const MOST_QUOTED: usize = 80;

/// A regular expression and what it compiles to.
#[derive(Clone)]
pub(super) struct Pattern {
    source: String,
    flags: String,
    compiled: Result<Regex, Error>,
    /// The last replacement's text, and what it means beside this pattern.
    replacement: Option<(String, Replacement)>,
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

/// The patterns that one call has used, each compiled once.
#[derive(Clone, Default)]
pub(super) struct Matcher {
    patterns: Vec<Pattern>,
    /// Their places, by the hash of their source and flags.
    places: HashTable<usize>,
    hasher: RandomState,
    last: usize,
}

impl Matcher {
    #[inline]
    pub(super) fn pattern(
        &mut self,
        source: &str,
        flags: &str,
        context: &Context,
    ) -> Outcome<&mut Pattern> {
        let is_it = |it: &Pattern| is_same(&it.source, source) && is_same(&it.flags, flags);
        if !self.patterns.get(self.last).is_some_and(is_it) {
            let hash = self.hasher.hash_one((source, flags));
            self.last = match self.places.find(hash, |&place| is_it(&self.patterns[place])) {
                Some(&place) => place,
                None => self.compile(source, flags, hash, context)?,
            };
        }
        Ok(&mut self.patterns[self.last])
    }

    #[cold]
    fn compile(
        &mut self,
        source: &str,
        flags: &str,
        hash: u64,
        context: &Context,
    ) -> Outcome<usize> {
        context.check()?;
        let Self { patterns, places, hasher, .. } = self;
        let hash_of = |it: &Pattern| hasher.hash_one((it.source.as_str(), it.flags.as_str()));
        let room = context.memory.budget() / context.scheduler.threads() / PATTERN_BYTES;
        // The newest makes way, so that patterns which come in turn do not all miss.
        if patterns.len() >= room.clamp(PATTERNS[0], PATTERNS[1])
            && let Some(newest) = patterns.pop()
            && let Ok(entry) = places.find_entry(hash_of(&newest), |&it| it == patterns.len())
        {
            entry.remove();
        }
        patterns.push(Pattern {
            source: source.to_owned(),
            flags: flags.to_owned(),
            compiled: Regex::new(source, flags),
            replacement: None,
        });
        places.insert_unique(hash, patterns.len() - 1, |&place| hash_of(&patterns[place]));
        Ok(patterns.len() - 1)
    }

    pub(super) fn regex(
        &mut self,
        values: &[Value<'_>],
        meter: &mut Meter<'_>,
    ) -> Outcome<Value<'static>> {
        let [text, source, flags @ ..] = values else { return Err(Fault::Type) };
        let text = text.text()?.0;
        meter.spend(text.len())?;
        let pattern = self.pattern(source.string()?, flags_of(flags)?, meter.context)?;
        pattern.is_match(text, meter.context).map(Value::Boolean)
    }

    pub(super) fn replace<'a>(
        &mut self,
        values: &[Value<'a>],
        out: &'a mut Text,
        meter: &mut Meter<'_>,
    ) -> Outcome<Value<'a>> {
        let [text, source, written, flags @ ..] = values else { return Err(Fault::Type) };
        let (text, tag) = text.text()?;
        let written = written.string()?;
        let context = meter.context;
        let pattern = self.pattern(source.string()?, flags_of(flags)?, context)?;
        if pattern.replacement.as_ref().is_none_or(|last| !is_same(&last.0, written)) {
            let meaning = pattern.regex(context)?.replacement(written);
            pattern.replacement =
                Some((written.into(), meaning.map_err(|error| pattern.fault(&error, context))?));
        }
        let regex = pattern.regex(context)?;
        let fault = |error| pattern.fault(&error, context);
        let (_, replacement) = pattern.replacement.as_ref().ok_or(Fault::Type)?;
        let should_stop = || context.check().is_err();
        let mut matches = regex.matches(text, replacement.has_groups(), &should_stop);
        let mut done = 0;
        while matches.advance().map_err(fault)? {
            // A search may read to the end of the text before it settles for a short match.
            meter.spend(4 + written.len() / 8 + (text.len() - done) / 8)?;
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

/// An empty string points at no memory, and a vectorised `memcmp` there takes over 100 ns.
#[inline]
fn is_same(a: &str, b: &str) -> bool {
    a.len() == b.len() && (a.is_empty() || a == b)
}
