//! `REGEX` and `REPLACE`.

mod syntax;

use std::sync::{Mutex, PoisonError};

use hashbrown::HashMap;
use regex::Regex;

use super::node::Row;
use super::text::Text;
use crate::value::{Fault, Outcome, Value};

/// A query forgets its compiled patterns when it has this many.
const MOST_PATTERNS: usize = 64;

/// The regular expressions of one query, by pattern and flags. `None` is an invalid one.
#[derive(Default)]
pub(crate) struct Patterns(Mutex<HashMap<(String, String), Option<Regex>>>);

impl Patterns {
    /// A clone, which has scratch space of its own and so contends with no other thread.
    pub(super) fn get(&self, source: &(String, String)) -> Option<Regex> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(regex) = known.get(source) {
            return regex.clone();
        }
        if known.len() == MOST_PATTERNS {
            known.clear();
        }
        let regex = syntax::compile(&source.0, &source.1);
        known.insert(source.clone(), regex.clone());
        regex
    }
}

/// The pattern and flags that one call used last, and what they compile to.
#[derive(Default)]
pub(super) struct Matcher(Option<((String, String), Option<Regex>)>);

impl Matcher {
    #[inline]
    fn compiled(&mut self, pattern: &str, flags: &str, row: &Row<'_>) -> Outcome<&Regex> {
        if !self.0.as_ref().is_some_and(|(last, _)| last.0 == pattern && last.1 == flags) {
            row.context.check()?;
            let source = (pattern.to_owned(), flags.to_owned());
            let regex = row.context.patterns.get(&source);
            self.0 = Some((source, regex));
        }
        self.0.as_ref().and_then(|(_, regex)| regex.as_ref()).ok_or(Fault::Type)
    }

    pub(super) fn regex(
        &mut self,
        values: &[Value<'_>],
        row: &mut Row<'_>,
    ) -> Outcome<Value<'static>> {
        let [text, pattern, flags @ ..] = values else { return Err(Fault::Type) };
        let text = text.text()?.0;
        row.spend(text.len())?;
        Ok(Value::Boolean(self.compiled(pattern.string()?, flags_of(flags)?, row)?.is_match(text)))
    }

    pub(super) fn replace<'a>(
        &mut self,
        values: &[Value<'a>],
        out: &'a mut Text,
        row: &mut Row<'_>,
    ) -> Outcome<Value<'a>> {
        let [text, pattern, replacement, flags @ ..] = values else { return Err(Fault::Type) };
        let ((text, tag), replacement, flags) =
            (text.text()?, replacement.string()?, flags_of(flags)?);
        let regex = self.compiled(pattern.string()?, flags, row)?;
        let (context, groups) = (row.context, regex.captures_len() - 1);
        let is_verbatim = flags.contains('q') || !replacement.contains(['$', '\\']);
        if regex.is_match("") {
            return Err(Fault::Type);
        }
        let mut captures = (!is_verbatim).then(|| regex.capture_locations());
        if !is_verbatim {
            expand(replacement, groups, |_| "", |_| Ok(()))?;
        }
        let mut done = 0;
        for found in regex.find_iter(text) {
            // A search may read to the end of the text before it settles for a short match.
            row.spend(4 + replacement.len() / 8 + (text.len() - done) / 8)?;
            out.push(&text[done..found.start()], context)?;
            match &mut captures {
                None => out.push(replacement, context)?,
                Some(captures) => {
                    regex.captures_read_at(captures, text, found.start());
                    let group =
                        |number| captures.get(number).map_or("", |(start, end)| &text[start..end]);
                    expand(replacement, groups, group, |piece| Ok(out.push(piece, context)?))?;
                }
            }
            done = found.end();
        }
        out.push(&text[done..], context)?;
        Ok(Value::of_text(out.as_str(), tag))
    }
}

fn flags_of<'a>(values: &[Value<'a>]) -> Outcome<&'a str> {
    values.first().map_or(Ok(""), |flags| flags.string())
}

/// Gives `push` the pieces of a replacement. `$` takes as many digits as still name a group.
fn expand<'a>(
    mut rest: &'a str,
    groups: usize,
    group: impl Fn(usize) -> &'a str,
    mut push: impl FnMut(&str) -> Outcome<()>,
) -> Outcome<()> {
    while let Some(at) = rest.find(['$', '\\']) {
        push(&rest[..at])?;
        let mut end = at + 2;
        match rest.as_bytes()[at..] {
            [b'\\', b'\\' | b'$', ..] => push(&rest[at + 1..end])?,
            [b'$', digit @ b'0'..=b'9', ..] => {
                let mut number = usize::from(digit - b'0');
                while let Some(digit @ b'0'..=b'9') = rest.as_bytes().get(end)
                    && number * 10 + usize::from(digit - b'0') <= groups.max(9)
                {
                    number = number * 10 + usize::from(digit - b'0');
                    end += 1;
                }
                push(group(number))?;
            }
            _ => return Err(Fault::Type),
        }
        rest = &rest[end..];
    }
    push(rest)
}
