//! What stands in square brackets.

use regex_syntax::hir::ClassUnicode;

use super::Parser;
use super::escape::Member;
use crate::classes;
use crate::error::Error;

impl Parser<'_> {
    /// What follows the `[` at `start`.
    pub(super) fn class(&mut self, start: usize) -> Result<ClassUnicode, Error> {
        let was_in_class = std::mem::replace(&mut self.in_class, true);
        self.descend()?;
        let is_negated = self.eat('^');
        let mut class = self.members(start)?;
        if is_negated {
            class.negate();
        }
        if self.is_at("-[") {
            self.at += 2;
            class.difference(&self.class(self.at - 1)?);
        }
        if !self.eat(']') {
            return Err(self.invalid(start, "this class must end after what it subtracts"));
        }
        self.depth -= 1;
        self.in_class = was_in_class;
        Ok(class)
    }

    fn is_at(&self, text: &str) -> bool {
        self.pattern[self.at..].starts_with(text)
    }

    /// The union of the members up to the class's end or its subtraction. There is at least one,
    /// so a `]` in the first place stands for itself.
    fn members(&mut self, start: usize) -> Result<ClassUnicode, Error> {
        let mut named = ClassUnicode::empty();
        let mut ranges = Vec::new();
        loop {
            let at = self.at;
            match self.class_member(start)? {
                Member::Class(class) => named.union(&class),
                Member::Char(first) => ranges.push((first, self.range_end(first, at, start)?)),
            }
            if self.is_at("]") || self.is_at("-[") {
                break;
            }
        }
        let mut class = classes::of_ranges(ranges);
        if self.flags.ignore_case {
            class = classes::with_case_variants(&class);
            self.count_ranges(&class)?;
        }
        class.union(&named);
        Ok(class)
    }

    /// The last character of the range that `first` starts, or `first` if it starts none.
    fn range_end(&mut self, first: char, at: usize, start: usize) -> Result<char, Error> {
        if ["-]", "-[", "--["].iter().any(|end| self.is_at(end)) || !self.eat('-') {
            return Ok(first);
        }
        match self.class_member(start)? {
            Member::Char(last) if first <= last => Ok(last),
            Member::Char(_) => Err(self.invalid(at, "this range ends before it starts")),
            Member::Class(_) => Err(self.invalid(at, "this range does not end in one character")),
        }
    }

    fn class_member(&mut self, start: usize) -> Result<Member, Error> {
        let at = self.at;
        match self.next() {
            None => Err(self.invalid(start, "this [ is never closed")),
            Some('\\') => self.member(at),
            Some('[') if is_posix_class(&self.pattern[self.at..]) => {
                Err(self.invalid(at, "XPath has no POSIX classes such as [:alpha:]"))
            }
            Some(c) => Ok(Member::Char(c)),
        }
    }
}

/// Whether `rest` starts like `:alpha:]`.
fn is_posix_class(rest: &str) -> bool {
    rest.strip_prefix(':').is_some_and(|name| {
        let after = name.trim_start_matches(|c: char| c.is_ascii_lowercase());
        after.len() < name.len() && after.starts_with(":]")
    })
}
