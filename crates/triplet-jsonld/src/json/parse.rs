//! From the text of RFC 8259 to a tape.

use std::sync::Arc;

use super::tape::{Kind, Shared, Tape, Token};
use crate::error::{Code, Error, Result};

/// How deep arrays and objects may nest.
pub const MAX_NESTING: usize = 128;

pub(crate) fn parse(text: Arc<String>) -> Result<Shared> {
    let mut parser = Parser { text: &text, at: 0, tokens: Vec::new(), unescaped: Vec::new() };
    if u32::try_from(text.len()).is_err() {
        return Err(parser.error("the text is over the limit of 4 GiB"));
    }
    parser.value(0)?;
    parser.skip_space();
    if parser.peek().is_some() {
        return Err(parser.expected("the end of the text"));
    }
    let Parser { tokens, unescaped, .. } = parser;
    Ok(Shared { tape: Arc::new(Tape { text, tokens, unescaped }), index: 0 })
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    tokens: Vec<Token>,
    unescaped: Vec<Box<str>>,
}

impl Parser<'_> {
    fn value(&mut self, depth: usize) -> Result<()> {
        self.skip_space();
        let index = self.tokens.len();
        let start = self.at as u32;
        let mut token = Token { kind: Kind::Null, is_escaped: false, start, end: 0, link: 0 };
        self.tokens.push(token);
        token.kind = match self.peek() {
            Some(b'[' | b'{') if depth == MAX_NESTING => {
                let detail = format!("the nesting is over the limit of {MAX_NESTING} levels");
                return Err(self.error(detail));
            }
            Some(b'[') => self.members(Kind::Array, "]", depth + 1)?,
            Some(b'{') => self.members(Kind::Object, "}", depth + 1)?,
            Some(b'"') => {
                if let Some(value) = self.string()? {
                    token.is_escaped = true;
                    token.link = self.unescaped.len() as u32;
                    self.unescaped.push(value.into());
                }
                Kind::String
            }
            Some(b'-' | b'0'..=b'9') => self.number()?,
            _ if self.take("true") || self.take("false") => Kind::Boolean,
            _ if self.take("null") => Kind::Null,
            _ => return Err(self.expected("a JSON value")),
        };
        if !token.is_escaped {
            token.link = self.tokens.len() as u32;
        }
        self.tokens[index] = Token { end: self.at as u32, ..token };
        Ok(())
    }

    fn members(&mut self, kind: Kind, close: &str, depth: usize) -> Result<Kind> {
        self.at += 1;
        if self.take_mark(close) {
            return Ok(kind);
        }
        loop {
            if kind == Kind::Object {
                self.skip_space();
                if self.peek() != Some(b'"') {
                    return Err(self.expected("a key in double quotes"));
                }
                self.value(depth)?;
                if !self.take_mark(":") {
                    return Err(self.expected("`:`"));
                }
            }
            self.value(depth)?;
            if self.take_mark(close) {
                return Ok(kind);
            }
            if !self.take(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
    }

    /// Gives the string's value if it has escapes.
    fn string(&mut self) -> Result<Option<String>> {
        let mut unescaped: Option<String> = None;
        self.at += 1;
        loop {
            let start = self.at;
            self.skip(|byte| !matches!(byte, b'"' | b'\\' | ..0x20));
            let plain = &self.text[start..self.at];
            match self.peek() {
                Some(b'"') => {
                    self.at += 1;
                    return Ok(unescaped.map(|value| value + plain));
                }
                Some(b'\\') => {
                    let value = unescaped.get_or_insert_default();
                    value.push_str(plain);
                    value.push(self.escape()?);
                }
                Some(byte) => {
                    let detail = format!("U+{byte:04X} must be escaped in a string");
                    return Err(self.error(detail));
                }
                None => return Err(self.expected("`\"`")),
            }
        }
    }

    fn escape(&mut self) -> Result<char> {
        let start = self.at;
        let character = match self.text.as_bytes().get(start + 1) {
            Some(&byte @ (b'"' | b'\\' | b'/')) => char::from(byte),
            Some(b'b') => '\u{8}',
            Some(b'f') => '\u{c}',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            _ => {
                let first = self.code_unit().ok_or_else(|| self.error("invalid escape"))?;
                let second = (0xd800..0xdc00).contains(&first).then(|| self.code_unit()).flatten();
                let decoded = char::decode_utf16([first].into_iter().chain(second)).next();
                return decoded.and_then(|it| it.ok()).ok_or_else(|| {
                    self.error("this escape is half of a surrogate pair").moved_to(start)
                });
            }
        };
        self.at += 2;
        Ok(character)
    }

    fn code_unit(&mut self) -> Option<u16> {
        let digits = self.text[self.at..].strip_prefix("\\u")?.get(..4)?;
        let unit = digits.chars().try_fold(0, |unit, it| Some(unit << 4 | it.to_digit(16)?))?;
        self.at += 6;
        Some(unit as u16)
    }

    fn number(&mut self) -> Result<Kind> {
        self.take("-");
        if !self.take("0") {
            self.digits()?;
        }
        if self.take(".") {
            self.digits()?;
        }
        if self.take("e") || self.take("E") {
            self.at += usize::from(matches!(self.peek(), Some(b'+' | b'-')));
            self.digits()?;
        }
        Ok(Kind::Number)
    }

    fn digits(&mut self) -> Result<()> {
        let start = self.at;
        self.skip(|byte| byte.is_ascii_digit());
        if self.at == start { Err(self.expected("a digit")) } else { Ok(()) }
    }

    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    fn skip(&mut self, is_skipped: impl Fn(u8) -> bool) {
        while self.peek().is_some_and(&is_skipped) {
            self.at += 1;
        }
    }

    fn skip_space(&mut self) {
        self.skip(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
    }

    fn take(&mut self, word: &str) -> bool {
        let is_next = self.text.as_bytes()[self.at..].starts_with(word.as_bytes());
        self.at += if is_next { word.len() } else { 0 };
        is_next
    }

    fn take_mark(&mut self, mark: &str) -> bool {
        self.skip_space();
        self.take(mark)
    }

    fn expected(&self, what: &str) -> Error {
        let rest = &self.text[self.at..];
        let word: String = rest.chars().take_while(|it| it.is_alphanumeric()).take(20).collect();
        self.error(match rest.chars().next() {
            None => format!("expected {what}, but the text ends"),
            Some(mark) if word.is_empty() => format!("expected {what}, not {mark:?}"),
            Some(_) => format!("expected {what}, not `{word}`"),
        })
    }

    fn error(&self, detail: impl Into<String>) -> Error {
        Code::LoadingDocumentFailed.at(self.at, detail)
    }
}
