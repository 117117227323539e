//! What stands in parentheses.

use super::Parser;
use crate::error::Error;
use crate::tree::Node;

impl Parser<'_> {
    /// What follows the `(` at `start`. It is `None` if it only sets the enclosing group's flags.
    pub(super) fn group(&mut self, start: usize) -> Result<Option<Node>, Error> {
        let outer_flags = self.flags;
        let captures = !self.eat('?') || self.group_name(start)?;
        if !captures {
            self.inline_flags(start)?;
            if self.eat(')') {
                return Ok(None);
            }
            self.eat(':');
        }
        let index = self.closed.len();
        if captures {
            self.closed.push(false);
        }
        self.descend()?;
        let inner = self.alternation()?;
        self.depth -= 1;
        if !self.eat(')') {
            return Err(self.invalid(start, "this ( is never closed"));
        }
        self.flags = outer_flags;
        if !captures {
            return Ok(Some(inner));
        }
        self.closed[index] = true;
        Ok(Some(Node::Group(Box::new(inner), index + 1)))
    }

    /// Skips `<name>` or `P<name>`, and says whether it was there.
    fn group_name(&mut self, start: usize) -> Result<bool, Error> {
        let rest = &self.pattern[self.at..];
        if ["=", "!", "<=", "<!"].iter().any(|sign| rest.starts_with(sign)) {
            return Err(self.invalid(start, "XPath has no look-ahead or look-behind"));
        }
        let Some(opening) = ["<", "P<"].into_iter().find(|it| rest.starts_with(it)) else {
            return Ok(false);
        };
        self.at += opening.len();
        let is_name = |name: &str| {
            name.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && name.chars().all(|c| c.is_alphanumeric() || "_.[]".contains(c))
        };
        match self.until('>') {
            Some(name) if is_name(&name) => Ok(true),
            _ => Err(self.invalid(start, "this group's name is malformed")),
        }
    }

    /// Applies the letters between `(?` and `:` or `)`.
    fn inline_flags(&mut self, start: usize) -> Result<(), Error> {
        let mut is_on = true;
        let mut last = None;
        while let Some(letter) = self.next_if(|c| "-imsxUu".contains(c)) {
            last = Some(letter);
            match letter {
                '-' => is_on = false,
                'i' => self.flags.ignore_case = is_on,
                'm' => self.flags.multi_line = is_on,
                's' => self.flags.dot_all = is_on,
                'U' => self.flags.swap_greed = is_on,
                'u' => self.flags.ascii = !is_on,
                _ => {
                    self.flags.skip_spaces = is_on;
                    self.flags.skip_comments = is_on;
                }
            }
        }
        match (last, self.peek()) {
            (None, Some(':')) => Ok(()),
            (Some(letter), Some(':' | ')')) if letter != '-' => Ok(()),
            _ => Err(self.invalid(start, "this (? starts no known kind of group")),
        }
    }
}
