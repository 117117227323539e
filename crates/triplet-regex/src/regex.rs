//! A compiled pattern, and the choice of how to search for it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use regex_automata::Input;
use regex_automata::util::captures::Captures;

use crate::automaton::Automaton;
use crate::backtrack::Backtracker;
use crate::error::Error;
use crate::program::Program;
use crate::replacement::{Piece, Replacement};
use crate::syntax;
use crate::tree::{Outline, is_line_anchor, is_past_last_line};

/// A compiled pattern. A clone is cheap, and has scratch space of its own.
#[derive(Clone)]
pub struct Regex {
    outline: Outline,
    automaton: Option<Automaton>,
    /// There is one if there is no automaton, or if the pattern has line anchors: the automaton
    /// lets those match after a text's last newline, so a match that ends there is sought again.
    program: Option<Arc<Program>>,
}

impl Regex {
    /// Compiles a pattern, with any of the flags `s`, `m`, `i`, `x` and `q`.
    pub fn new(pattern: &str, flags: &str) -> Result<Self, Error> {
        let tree = syntax::parse(pattern, flags)?;
        let automaton = Automaton::of(&tree.root);
        let backtracks = automaton.is_none() || tree.root.asserts(is_line_anchor);
        let program = backtracks.then(|| Arc::new(Program::of(&tree)));
        Ok(Self { outline: tree.outline, automaton, program })
    }

    /// `fn:matches`. A search that backtracks asks `should_stop` now and then.
    #[inline]
    pub fn is_match(&self, text: &str, should_stop: &dyn Fn() -> bool) -> Result<bool, Error> {
        match &self.automaton {
            Some(Automaton { regex, alphabet: None })
                if self.program.is_none() || !text.ends_with('\n') =>
            {
                Ok(regex.is_match(text))
            }
            _ => self.matches(text, false, should_stop).advance(),
        }
    }

    /// Parses what `fn:replace` is to put in place of this pattern's matches.
    pub fn replacement(&self, text: &str) -> Result<Replacement, Error> {
        Replacement::parse(text, self.outline)
    }

    /// The matches that do not overlap, from the left. Groups cost time, so they must be asked for.
    pub fn matches<'a>(
        &'a self,
        text: &'a str,
        with_groups: bool,
        should_stop: &'a dyn Fn() -> bool,
    ) -> Matches<'a> {
        let automaton = self.automaton.as_ref();
        let alphabet = automaton.and_then(|it| it.alphabet.as_ref());
        Matches {
            regex: self,
            text,
            should_stop,
            read: alphabet.map_or(Cow::Borrowed(text), |it| Cow::Owned(it.translate(text))),
            captures: automaton.filter(|_| with_groups).map(|it| it.regex.create_captures()),
            backtracker: None,
            found: None,
            read_end: 0,
            groups: Vec::new(),
        }
    }
}

/// A cursor over the matches in one text.
pub struct Matches<'a> {
    regex: &'a Regex,
    text: &'a str,
    should_stop: &'a dyn Fn() -> bool,
    /// What the automaton reads. It has a character for each of `text`, perhaps of another length.
    read: Cow<'a, str>,
    captures: Option<Captures>,
    /// Once there is one, it finds all further matches.
    backtracker: Option<Backtracker<'a>>,
    found: Option<Range<usize>>,
    /// Where `found` ends in `read`.
    read_end: usize,
    /// The automaton's groups, from 1.
    groups: Vec<Option<Range<usize>>>,
}

impl<'a> Matches<'a> {
    /// Moves to the next match, and says whether there is one.
    pub fn advance(&mut self) -> Result<bool, Error> {
        let last_end = self.found.as_ref().map(|found| found.end);
        if !self.search(last_end.unwrap_or(0), self.read_end)? {
            return Ok(false);
        }
        let end = self.range().end;
        if last_end != Some(end) {
            return Ok(true);
        }
        // An empty match that touches the last one does not count.
        let next = self.text[end..].chars().next();
        let next_read = self.read[self.read_end..].chars().next().map_or(0, char::len_utf8);
        next.map_or(Ok(false), |c| self.search(end + c.len_utf8(), self.read_end + next_read))
    }

    /// The bytes of the current match.
    pub fn range(&self) -> Range<usize> {
        self.found.clone().unwrap_or_default()
    }

    /// The pieces of text that replace the current match.
    pub fn expand<'b>(&'b self, replacement: &'b Replacement) -> impl Iterator<Item = &'b str> {
        replacement.0.iter().map(|piece| match piece {
            Piece::Text(text) => text.as_str(),
            Piece::Group(number) => self.group(*number),
        })
    }

    /// The text of a group, where 0 is the whole match. It is empty if the group took no part.
    fn group(&self, number: usize) -> &'a str {
        let range = match &self.backtracker {
            _ if number == 0 => self.found.clone(),
            Some(backtracker) => backtracker.group(number),
            None => self.groups.get(number - 1).cloned().flatten(),
        };
        &self.text[range.unwrap_or_default()]
    }

    /// Searches from one place, which is given in `text` and in `read`.
    fn search(&mut self, from: usize, read_from: usize) -> Result<bool, Error> {
        if let (Some(automaton), None) = (&self.regex.automaton, &self.backtracker) {
            let input = Input::new(&*self.read).range(read_from..);
            let found = match &mut self.captures {
                None => automaton.regex.search(&input),
                Some(captures) => {
                    automaton.regex.search_captures(&input, captures);
                    captures.get_match()
                }
            };
            let Some(found) = found else { return Ok(false) };
            if self.regex.program.is_none() || !is_past_last_line(&self.read, found.end()) {
                let place = |at: usize| match &self.read {
                    Cow::Borrowed(_) => at,
                    Cow::Owned(read) => {
                        let chars = self.text[from..].chars().zip(read[read_from..at].chars());
                        from + chars.map(|(c, _)| c.len_utf8()).sum::<usize>()
                    }
                };
                let groups = self.captures.iter().flat_map(|captures| captures.iter().skip(1));
                self.groups.clear();
                self.groups.extend(groups.map(|it| it.map(|it| place(it.start)..place(it.end))));
                self.found = Some(place(found.start())..place(found.end()));
                self.read_end = found.end();
                return Ok(true);
            }
        }
        let Some(program) = &self.regex.program else { return Ok(false) };
        let backtracker = self
            .backtracker
            .get_or_insert_with(|| Backtracker::new(program, self.text, self.should_stop));
        let is_found = backtracker.find(from)?;
        if is_found {
            self.found = backtracker.group(0);
        }
        Ok(is_found)
    }
}
