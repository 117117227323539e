//! What follows a backslash.

use regex_automata::util::look::Look;
use regex_syntax::hir::ClassUnicode;

use super::Parser;
use crate::classes;
use crate::error::Error;
use crate::tree::Node;

/// An escape that may stand in a class.
pub(super) enum Member {
    Char(char),
    /// The flag `i` leaves these as they are.
    Class(ClassUnicode),
}

const WORD_EDGES: [(&str, Look); 4] = [
    ("{start}", Look::WordStartUnicode),
    ("{end}", Look::WordEndUnicode),
    ("{start-half}", Look::WordStartHalfUnicode),
    ("{end-half}", Look::WordEndHalfUnicode),
];

impl Parser<'_> {
    /// What follows the `\` at `start`, outside a class.
    pub(super) fn escape(&mut self, start: usize) -> Result<Node, Error> {
        // `(?x)` skips no escaped character.
        if self.flags.skip_comments && self.pattern[self.at..].starts_with([' ', '#']) {
            self.at += 1;
            return Ok(Node::Char(char::from(self.pattern.as_bytes()[self.at - 1])));
        }
        let look = match self.next_if(|c| matches!(c, '1'..='9' | 'A' | 'z' | 'b' | 'B')) {
            None => {
                return Ok(match self.member(start)? {
                    Member::Char(c) => self.literal(c),
                    Member::Class(class) => Node::Class(class),
                });
            }
            Some('A') => Look::Start,
            Some('z') => Look::End,
            Some('b') if self.flags.ascii => Look::WordAscii,
            Some('B') if self.flags.ascii => Look::WordAsciiNegate,
            Some('b') => self.word_edge(),
            Some('B') => Look::WordUnicodeNegate,
            Some(digit) => return self.back_reference(digit, start),
        };
        Ok(Node::Assertion(look))
    }

    fn word_edge(&mut self) -> Look {
        let rest = &self.pattern[self.at..];
        let named = WORD_EDGES.into_iter().find(|(name, _)| rest.starts_with(name));
        let (name, look) = named.unwrap_or(("", Look::WordUnicode));
        self.at += name.len();
        look
    }

    /// It takes as many digits as still name a group that has been opened.
    fn back_reference(&mut self, first: char, start: usize) -> Result<Node, Error> {
        let appended = |number: usize, digit: char| number * 10 + (digit as usize - '0' as usize);
        let opened = self.closed.len();
        let mut group = appended(0, first);
        while let Some(digit) = self.next_if(|c| c.is_ascii_digit() && appended(group, c) <= opened)
        {
            group = appended(group, digit);
        }
        if self.closed.get(group - 1) != Some(&true) {
            return Err(
                self.invalid(start, "this back-reference names no group that ends before it")
            );
        }
        Ok(Node::BackReference { group, ignores_case: self.flags.ignore_case })
    }

    /// What follows the `\` at `start`, if it stands for characters.
    pub(super) fn member(&mut self, start: usize) -> Result<Member, Error> {
        let letter = self.next().ok_or_else(|| self.invalid(start, "this \\ escapes nothing"))?;
        let class = match letter {
            'p' | 'P' => self.property(letter == 'P', start)?,
            'd' if self.flags.ascii => classes::of_ranges([('0', '9')]),
            _ => match classes::of_escape(letter) {
                Some(class) => class,
                None => return self.character(letter, start).map(Member::Char),
            },
        };
        self.count_ranges(&class)?;
        Ok(Member::Class(class))
    }

    fn property(&mut self, is_negated: bool, start: usize) -> Result<ClassUnicode, Error> {
        let name = if self.eat('{') { self.until('}') } else { None };
        let name = name.ok_or_else(|| self.invalid(start, "this escape needs a name in braces"))?;
        let class = classes::of_property(&name)
            .ok_or_else(|| self.invalid(start, "Unicode has no category or block of this name"))?;
        Ok(if is_negated { classes::negated(class) } else { class })
    }

    fn character(&mut self, letter: char, start: usize) -> Result<char, Error> {
        let found = match letter {
            'n' => Some('\n'),
            'r' => Some('\r'),
            't' => Some('\t'),
            'a' => Some('\x07'),
            'v' => Some('\x0B'),
            'f' => Some('\x0C'),
            'x' => self.code_point(2),
            'u' => self.code_point(4),
            'U' => self.code_point(8),
            c => (c.is_ascii() && !c.is_ascii_alphanumeric()).then_some(c),
        };
        found.ok_or_else(|| self.invalid(start, "this is no known escape"))
    }

    /// This many hexadecimal digits, or any number of them in braces.
    fn code_point(&mut self, length: usize) -> Option<char> {
        let digits: String = if self.eat('{') {
            self.until('}')?
        } else {
            (0..length).map(|_| self.next()).collect::<Option<_>>()?
        };
        let code = u32::from_str_radix(&digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
        char::from_u32(code)
    }
}
