//! Text to tokens, by the grammar's rule that the longest token wins.

use super::fault::{Checked, Fault, quote};
use super::token::{Kind, Token, continues_name, is_letter, starts_name};
use super::word::Word;

pub(super) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    /// No prefix starts before this, which spares `a.a.a.a` a search for `:` from each word.
    no_prefix_before: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, at: 0, no_prefix_before: 0 }
    }

    /// The next token, after any stray word or character, which an escape beside it may complete.
    pub(super) fn lenient_token(&mut self) -> Option<Token> {
        loop {
            if let Ok(token) = self.token() {
                return (token.kind != Kind::End).then_some(token);
            }
            let stray = self.text[self.at..].chars().next().filter(|c| !"\"'<".contains(*c))?;
            self.at = self.skip(self.at + stray.len_utf8(), starts_name);
        }
    }

    pub(super) fn token(&mut self) -> Checked<Token> {
        loop {
            self.at = self.skip(self.at, |c| matches!(c, ' ' | '\t' | '\n' | '\r'));
            if self.byte(self.at) != b'#' {
                break;
            }
            self.at = self.skip(self.at, |c| !matches!(c, '\n' | '\r'));
        }
        let start = self.at;
        let (kind, end) = self.scan(start)?;
        self.at = end;
        Ok(Token { kind, start: start as u32, end: end as u32, link: 0 })
    }

    fn scan(&mut self, at: usize) -> Checked<(Kind, usize)> {
        let Some(first) = self.text[at..].chars().next() else { return Ok((Kind::End, at)) };
        let second = self.byte(at + 1);
        let is_named = |at: usize| self.text[at..].starts_with(starts_name);
        Ok(match first {
            '?' | '$' if is_named(at + 1) => {
                (Kind::Variable, self.skip(at + 1, |c| c != '-' && continues_name(c)))
            }
            '_' if second == b':' && is_named(at + 2) => {
                let end = self.skip(at + 2, |c| c == '.' || continues_name(c));
                (Kind::Blank, self.text[..end].trim_end_matches('.').len())
            }
            '"' | '\'' => (Kind::String, self.string(at)?),
            '@' if second.is_ascii_alphabetic() => {
                let mut end = self.skip(at + 1, |c| c.is_ascii_alphabetic());
                // `_` is outside the grammar, but a lenient load keeps `@en_US`.
                while matches!(self.byte(end), b'-' | b'_')
                    && self.byte(end + 1).is_ascii_alphanumeric()
                {
                    end = self.skip(end + 1, |c| c.is_ascii_alphanumeric());
                }
                (Kind::Language, end)
            }
            '<' | '>' => match self.iri(at)? {
                Some(end) => (Kind::Iri, end),
                None => (Kind::Comparison, at + 1 + usize::from(second == b'=')),
            },
            '=' => (Kind::Comparison, at + 1),
            '!' if second == b'=' => (Kind::Comparison, at + 2),
            '|' | '&' if second == first as u8 => (Kind::Logical, at + 2),
            '^' if second == b'^' => (Kind::Datatype, at + 2),
            '0'..='9' | '+' | '-' | '.' => match self.number(at) {
                Some(end) => (Kind::Number, end),
                None => (Kind::Mark(first as u8), at + 1),
            },
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' | '*' | '/' | '|' | '^' | '!' | '?' => {
                (Kind::Mark(first as u8), at + 1)
            }
            '\\' if matches!(second, b'u' | b'U') => {
                let (character, end) = self.code_point(at)?;
                (Kind::Escape(character), end)
            }
            _ if first == ':' || is_letter(first) => self.name(at)?,
            _ => {
                let found = quote(&self.text[at..at + first.len_utf8()]);
                return Err(Fault::Syntax(at, format!("unexpected character {found}")));
            }
        })
    }

    fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or(0)
    }

    fn skip(&self, at: usize, accepts: impl Fn(char) -> bool) -> usize {
        self.text[at..].find(|c| !accepts(c)).map_or(self.text.len(), |length| at + length)
    }

    fn code_point(&self, at: usize) -> Checked<(char, usize)> {
        let digits = if self.byte(at + 1) == b'u' { 4 } else { 8 };
        let end = at + 2 + digits;
        let hex = self.text.get(at + 2..end).filter(|hex| !hex.starts_with('+'));
        match hex.and_then(|hex| char::from_u32(u32::from_str_radix(hex, 16).ok()?)) {
            Some(character) => Ok((character, end)),
            None => Err(Fault::Syntax(
                at,
                format!("this escape needs the {digits} hexadecimal digits of a character"),
            )),
        }
    }

    fn iri(&self, start: usize) -> Checked<Option<usize>> {
        let mut at = start + 1;
        while self.byte(start) == b'<' {
            match self.byte(at) {
                b'>' => return Ok(Some(at + 1)),
                b'\\' if matches!(self.byte(at + 1), b'u' | b'U') => at = self.code_point(at)?.1,
                ..=b' ' | b'<' | b'"' | b'{' | b'}' | b'|' | b'^' | b'`' | b'\\' => break,
                _ => at += 1,
            }
        }
        Ok(None)
    }

    fn string(&self, start: usize) -> Checked<usize> {
        let bytes = self.text.as_bytes();
        let three = [bytes[start]; 3];
        let quotes = &three[..if bytes[start..].starts_with(&three) { 3 } else { 1 }];
        let mut at = start + quotes.len();
        while let Some(&byte) = bytes.get(at) {
            at = match (byte, self.byte(at + 1)) {
                (b'\\', b'u' | b'U') => self.code_point(at)?.1,
                (b'\\', b't' | b'b' | b'n' | b'r' | b'f' | b'"' | b'\'' | b'\\') => at + 2,
                (b'\\', _) => {
                    let message = r"unknown escape in a string (a backslash is written `\\`)";
                    return Err(Fault::Syntax(at, message.into()));
                }
                (b'\n' | b'\r', _) if quotes.len() == 1 => break,
                _ if byte == three[0] && bytes[at..].starts_with(quotes) => {
                    return Ok(at + quotes.len());
                }
                _ => at + 1,
            };
        }
        Err(Fault::Syntax(start, "this string is never closed".into()))
    }

    fn number(&self, start: usize) -> Option<usize> {
        let digits = |at| self.skip(at, |c| c.is_ascii_digit());
        let signed = |at| at + usize::from(matches!(self.byte(at), b'+' | b'-'));
        let exponent = |at| {
            let is_one =
                matches!(self.byte(at), b'e' | b'E') && self.byte(signed(at + 1)).is_ascii_digit();
            is_one.then(|| digits(signed(at + 1)))
        };
        let first = signed(start);
        let mut end = digits(first);
        if self.byte(end) == b'.'
            && (self.byte(end + 1).is_ascii_digit() || (end > first && exponent(end + 1).is_some()))
        {
            end = digits(end + 1);
        }
        (end > first).then(|| exponent(end).unwrap_or(end))
    }

    /// A prefixed name or a keyword.
    fn name(&mut self, start: usize) -> Checked<(Kind, usize)> {
        if start >= self.no_prefix_before || self.byte(start) == b':' {
            let end = self.skip(start, |c| c == '.' || continues_name(c));
            if self.byte(end) == b':' && !self.text[start..end].ends_with('.') {
                return Ok((Kind::Prefixed, self.local_name(end + 1)));
            }
            self.no_prefix_before = end;
        }
        let end = self.skip(start, starts_name);
        let word = &self.text[start..end];
        match Word::leading(word) {
            Some((word, length)) => Ok((Kind::Word(word), start + length)),
            None => Err(Fault::Syntax(
                start,
                format!("{} is not a keyword, a function or a prefixed name", quote(word)),
            )),
        }
    }

    fn local_name(&self, start: usize) -> usize {
        let mut at = start;
        let mut end = start;
        while let Some(character) = self.text[at..].chars().next() {
            at += match character {
                '%' if [1, 2].iter().all(|n| self.byte(at + n).is_ascii_hexdigit()) => 3,
                '\\' if b"_~.-!$&'()*+,;=/?#@%".contains(&self.byte(at + 1)) => 2,
                _ if character == ':' || starts_name(character) => character.len_utf8(),
                _ if at > start && (character == '.' || continues_name(character)) => {
                    character.len_utf8()
                }
                _ => break,
            };
            if character != '.' {
                end = at;
            }
        }
        end
    }
}
