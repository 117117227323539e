//! `REGEX` and `REPLACE`.

use triplet_regex::{Error, Regex, Replacement};

use super::text::Text;
use crate::EngineError;
use crate::context::Context;
use crate::expression::node::{Fault, Meter, Outcome};
use triplet_value::Value;

/// A call keeps this many compiled patterns.
const MOST_PATTERNS: usize = 64;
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

/// The patterns that one call has used, the latest first.
#[derive(Clone, Default)]
pub(super) struct Matcher(Vec<Pattern>);

impl Matcher {
    #[inline]
    pub(super) fn pattern(
        &mut self,
        source: &str,
        flags: &str,
        context: &Context,
    ) -> Outcome<&mut Pattern> {
        match self.0.iter().position(|it| is_same(&it.source, source) && is_same(&it.flags, flags))
        {
            Some(0) => {}
            Some(place) => self.0[..=place].rotate_right(1),
            None => {
                context.check()?;
                let compiled = Regex::new(source, flags);
                self.0.truncate(MOST_PATTERNS - 1);
                self.0.insert(
                    0,
                    Pattern {
                        source: source.to_owned(),
                        flags: flags.to_owned(),
                        compiled,
                        replacement: None,
                    },
                );
            }
        }
        Ok(&mut self.0[0])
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
