//! XML's characters and names, and a cursor that reads them from one token.

use crate::read::document::SyntaxError;

/// The production `S`.
pub(in crate::read) fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\n' | '\r')
}

/// The production `Char`.
pub(super) fn is_char(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

fn starts_name(character: char) -> bool {
    if character.is_ascii() {
        return matches!(character, 'a'..='z' | 'A'..='Z' | '_' | ':');
    }
    matches!(character,
        '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{2ff}' | '\u{370}'..='\u{37d}'
        | '\u{37f}'..='\u{1fff}' | '\u{200c}'..='\u{200d}' | '\u{2070}'..='\u{218f}'
        | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}'
        | '\u{fdf0}'..='\u{fffd}' | '\u{10000}'..='\u{effff}')
}

fn continues_name(character: char) -> bool {
    starts_name(character)
        || matches!(character,
            '0'..='9' | '-' | '.' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}'..='\u{2040}')
}

pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name)
}

/// A name without a colon.
pub(in crate::read) fn is_nc_name(text: &str) -> bool {
    is_name(text) && !text.contains(':')
}

/// The same, for a part of a name whose characters are known to be sound.
pub(super) fn is_part_of_qname(part: &str) -> bool {
    part.starts_with(starts_name) && !part.contains(':')
}

/// The unread part of a token.
pub(super) struct Cursor<'a>(pub(super) &'a str);

impl<'a> Cursor<'a> {
    /// Takes `word` if it comes next.
    pub(super) fn take(&mut self, word: &str) -> bool {
        self.0.strip_prefix(word).map(|rest| self.0 = rest).is_some()
    }

    pub(super) fn need(&mut self, word: &str) -> Result<(), SyntaxError> {
        if self.take(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// Takes white space, and tells whether there was any.
    pub(super) fn spaces(&mut self) -> bool {
        let before = self.0.len();
        self.0 = self.0.trim_start_matches(is_space);
        self.0.len() < before
    }

    pub(super) fn need_space(&mut self) -> Result<(), SyntaxError> {
        if self.spaces() { Ok(()) } else { Err(self.expected("a space")) }
    }

    pub(super) fn name(&mut self) -> Result<&'a str, SyntaxError> {
        if self.0.starts_with(starts_name) {
            self.name_token()
        } else {
            Err(self.expected("a name"))
        }
    }

    /// The production `Nmtoken`.
    pub(super) fn name_token(&mut self) -> Result<&'a str, SyntaxError> {
        let length = self.0.find(|it| !continues_name(it)).unwrap_or(self.0.len());
        if length == 0 {
            return Err(self.expected("a name"));
        }
        let (name, rest) = self.0.split_at(length);
        self.0 = rest;
        Ok(name)
    }

    pub(super) fn is_at_quote(&self) -> bool {
        self.0.starts_with(['"', '\''])
    }

    /// The text between a pair of quotes.
    pub(super) fn quoted(&mut self) -> Result<&'a str, SyntaxError> {
        let quote = self.0.chars().next().filter(|_| self.is_at_quote());
        let parts = quote.and_then(|quote| self.0[1..].split_once(quote));
        let (text, rest) = parts.ok_or_else(|| self.expected("a value in quotes"))?;
        self.0 = rest;
        Ok(text)
    }

    /// `name="value"`, with the value as it is written.
    pub(super) fn attribute(&mut self) -> Result<(&'a str, &'a str), SyntaxError> {
        let name = self.name()?;
        self.spaces();
        self.need("=")?;
        self.spaces();
        Ok((name, self.quoted()?))
    }

    /// Takes the `>` that ends a token, and any space before it.
    pub(super) fn close(&mut self) -> Result<(), SyntaxError> {
        self.spaces();
        self.need(">")
    }

    pub(super) fn expected(&self, what: &str) -> SyntaxError {
        let found: String = self.0.chars().take(20).take_while(|&it| it != '\n').collect();
        SyntaxError::new(0, format!("expected {what}, found `{found}`"))
    }
}
