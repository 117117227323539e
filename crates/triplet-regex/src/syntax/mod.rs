//! From a pattern's text to its tree.
//!
//! Some of what XPath calls invalid has one evident meaning in other dialects, and is read with
//! that meaning: `\b`, `\x41`, `(?i)`, named groups, and escaped or unescaped punctuation.

mod class;
mod escape;
mod group;
mod quantifier;

use regex_automata::util::look::Look;
use regex_syntax::hir::ClassUnicode;

use crate::classes;
use crate::error::Error;
use crate::tree::{Node, Outline, Tree};

const MOST_BYTES: usize = 256 << 10;
/// Bounds the recursion of the parser and of all that walks the tree.
const MOST_DEPTH: usize = 250;
/// Bounds the tree's memory, since a class such as `\w` has hundreds of ranges.
const MOST_RANGES: usize = 4_000_000;

#[derive(Clone, Copy, Default)]
struct Flags {
    dot_all: bool,
    multi_line: bool,
    ignore_case: bool,
    skip_spaces: bool,
    /// Only `(?x)` sets this.
    skip_comments: bool,
    /// `(?U)`.
    swap_greed: bool,
    /// `(?-u)`.
    ascii: bool,
}

struct Parser<'a> {
    pattern: &'a str,
    /// In bytes.
    at: usize,
    flags: Flags,
    in_class: bool,
    /// For each capturing group so far, whether it has been closed.
    closed: Vec<bool>,
    depth: usize,
    ranges: usize,
}

pub(crate) fn parse(pattern: &str, letters: &str) -> Result<Tree, Error> {
    if let Some(unknown) = letters.chars().find(|&letter| !"smixq".contains(letter)) {
        return Err(Error::Flag(unknown));
    }
    if pattern.len() > MOST_BYTES {
        return Err(Error::Limit("256 KiB in a pattern"));
    }
    let flags = Flags {
        dot_all: letters.contains('s'),
        multi_line: letters.contains('m'),
        ignore_case: letters.contains('i'),
        skip_spaces: letters.contains('x'),
        ..Flags::default()
    };
    let mut parser =
        Parser { pattern, at: 0, flags, in_class: false, closed: Vec::new(), depth: 0, ranges: 0 };
    let is_quoted = letters.contains('q');
    let root = if is_quoted {
        Node::Sequence(pattern.chars().map(|c| parser.literal(c)).collect())
    } else {
        parser.whole()?
    };
    let outline =
        Outline { groups: parser.closed.len(), is_quoted, matches_empty: root.matches_empty() };
    Ok(Tree { root, outline })
}

impl Parser<'_> {
    /// The next character that the flags do not skip.
    fn peek(&mut self) -> Option<char> {
        loop {
            let rest = &self.pattern[self.at..];
            match rest.chars().next()? {
                c if self.in_class => return Some(c),
                ' ' | '\t' | '\n' | '\r' if self.flags.skip_spaces => self.at += 1,
                '#' if self.flags.skip_comments => {
                    self.at += rest.find('\n').unwrap_or(rest.len());
                }
                c => return Some(c),
            }
        }
    }

    fn next_if(&mut self, test: impl Fn(char) -> bool) -> Option<char> {
        self.peek().filter(|&c| test(c)).inspect(|c| self.at += c.len_utf8())
    }

    fn next(&mut self) -> Option<char> {
        self.next_if(|_| true)
    }

    fn eat(&mut self, expected: char) -> bool {
        self.next_if(|c| c == expected).is_some()
    }

    /// The text before the next `end`, which is consumed too.
    fn until(&mut self, end: char) -> Option<String> {
        let text = std::iter::from_fn(|| self.next_if(|c| c != end)).collect();
        self.eat(end).then_some(text)
    }

    fn invalid(&self, at: usize, reason: &'static str) -> Error {
        Error::Pattern { reason, at: self.pattern[..at].chars().count() + 1 }
    }

    fn descend(&mut self) -> Result<(), Error> {
        self.depth += 1;
        if self.depth > MOST_DEPTH {
            return Err(Error::Limit("250 nested groups, classes or quantifiers"));
        }
        Ok(())
    }

    fn count_ranges(&mut self, class: &ClassUnicode) -> Result<(), Error> {
        self.ranges += class.ranges().len();
        if self.ranges > MOST_RANGES {
            return Err(Error::Limit("4,000,000 ranges of characters in a pattern's classes"));
        }
        Ok(())
    }

    fn whole(&mut self) -> Result<Node, Error> {
        let root = self.alternation()?;
        match self.peek() {
            None => Ok(root),
            Some(_) => Err(self.invalid(self.at, "this ) closes no group")),
        }
    }

    fn alternation(&mut self) -> Result<Node, Error> {
        let mut branches = vec![self.branch()?];
        while self.eat('|') {
            branches.push(self.branch()?);
        }
        Ok(if branches.len() == 1 { branches.remove(0) } else { Node::Alternation(branches) })
    }

    fn branch(&mut self) -> Result<Node, Error> {
        let mut pieces = Vec::new();
        while let Some(first) = self.next_if(|c| c != '|' && c != ')') {
            if let Some(atom) = self.atom(first)? {
                pieces.push(self.quantified(atom)?);
            }
        }
        Ok(if pieces.len() == 1 { pieces.remove(0) } else { Node::Sequence(pieces) })
    }

    /// The atom that starts with `first`, or `None` for a group that only sets flags.
    fn atom(&mut self, first: char) -> Result<Option<Node>, Error> {
        let start = self.at - first.len_utf8();
        Ok(Some(match first {
            '(' => return self.group(start),
            '[' => Node::Class(self.class(start)?),
            '\\' => self.escape(start)?,
            '.' if self.flags.dot_all => Node::Class(classes::of_ranges([('\0', char::MAX)])),
            '.' => Node::Class(classes::negated(classes::of_chars(['\n', '\r']))),
            '^' if self.flags.multi_line => Node::Assertion(Look::StartLF),
            '$' if self.flags.multi_line => Node::Assertion(Look::EndLF),
            '^' => Node::Assertion(Look::Start),
            '$' => Node::Assertion(Look::End),
            '?' | '*' | '+' | '{' => {
                return Err(self.invalid(start, "this quantifier has nothing to repeat"));
            }
            c => self.literal(c),
        }))
    }

    fn literal(&self, c: char) -> Node {
        if self.flags.ignore_case {
            Node::Class(classes::with_case_variants(&classes::of_chars([c])))
        } else {
            Node::Char(c)
        }
    }
}
