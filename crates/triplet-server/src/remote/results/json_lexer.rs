//! JSON, pulled a value at a time, with each byte looked at once. Unlike a conforming parser, it
//! takes control characters in strings, and the escapes `\'` and `\UXXXXXXXX` that come from
//! endpoints which write strings as Turtle does.

use std::io::BufRead;

use encoding_rs::Encoding;
use triplet::ServiceError;

use super::row::{ENDS_EARLY, Fallible};
use crate::remote::content::quoted;

pub(super) struct Lexer<R> {
    input: R,
    offset: u64,
    /// The encoding of a string that is not UTF-8.
    fallback: Option<&'static Encoding>,
    /// Whether the last token opened an object or an array, so that no comma is due.
    is_first: bool,
}

impl<R: BufRead> Lexer<R> {
    pub(super) fn new(input: R, fallback: Option<&'static Encoding>) -> Self {
        Self { input, offset: 0, fallback, is_first: false }
    }

    fn consume(&mut self, count: usize) {
        self.input.consume(count);
        self.offset += count as u64;
    }

    /// Passes the bytes that `belongs` accepts to `take`, and gives the one after them.
    fn scan(
        &mut self,
        belongs: impl Fn(u8) -> bool,
        mut take: impl FnMut(&[u8]),
    ) -> Fallible<Option<u8>> {
        loop {
            let bytes = self.input.fill_buf()?;
            let count = bytes.iter().position(|&byte| !belongs(byte)).unwrap_or(bytes.len());
            let next = bytes.get(count).copied();
            take(&bytes[..count]);
            self.consume(count);
            if next.is_some() || count == 0 {
                return Ok(next);
            }
        }
    }

    /// The first byte of the next token.
    pub(super) fn peek(&mut self) -> Fallible<Option<u8>> {
        self.scan(|byte| byte.is_ascii_whitespace(), |_| {})
    }

    /// It quotes what stands there, which is often the endpoint's own account of a failure.
    pub(super) fn expected(&mut self, what: &str) -> ServiceError {
        let offset = self.offset;
        match self.input.fill_buf() {
            Ok([]) => ENDS_EARLY.into(),
            Ok(rest) => format!("expected {what} at byte {offset}, found: {}", quoted(rest)).into(),
            Err(error) => error.into(),
        }
    }

    pub(super) fn expect(&mut self, token: u8) -> Fallible<()> {
        if self.peek()? != Some(token) {
            return Err(self.expected(&format!("`{}`", char::from(token))));
        }
        self.consume(1);
        self.is_first = matches!(token, b'{' | b'[');
        Ok(())
    }

    /// Whether the array or object that ends with `closer` has another item.
    pub(super) fn has_more(&mut self, closer: u8) -> Fallible<bool> {
        if self.peek()? == Some(closer) {
            return self.expect(closer).map(|()| false);
        }
        if !std::mem::take(&mut self.is_first) {
            self.expect(b',')?;
        }
        Ok(true)
    }

    /// The name of the object's next member, whose value follows.
    pub(super) fn member(&mut self) -> Fallible<Option<String>> {
        if !self.has_more(b'}')? {
            return Ok(None);
        }
        let name = self.string()?;
        self.expect(b':').map(|()| Some(name))
    }

    /// The text of a string, a number or a boolean, and `None` for `null`.
    pub(super) fn scalar(&mut self) -> Fallible<Option<String>> {
        match self.peek()? {
            Some(b'"') => return self.string().map(Some),
            Some(b'-' | b'0'..=b'9' | b't' | b'f' | b'n') => {}
            _ => return Err(self.expected("a string")),
        }
        let mut word = String::new();
        let belongs = |byte: u8| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte);
        self.scan(belongs, |bytes| word.extend(bytes.iter().copied().map(char::from)))?;
        match word.as_str() {
            "null" => Ok(None),
            "true" | "false" => Ok(Some(word)),
            _ if word.ends_with(|it: char| it.is_ascii_digit()) && word.parse::<f64>().is_ok() => {
                Ok(Some(word))
            }
            _ => Err(self.expected("a value")),
        }
    }

    /// Reads a value of any depth, and passes its scalars to `take`.
    pub(super) fn walk(&mut self, mut take: impl FnMut(String)) -> Fallible<()> {
        let mut closers = Vec::new();
        loop {
            match self.peek()? {
                Some(b'{') => self.expect(b'{').map(|()| closers.push(b'}'))?,
                Some(b'[') => self.expect(b'[').map(|()| closers.push(b']'))?,
                _ => self.scalar()?.into_iter().for_each(&mut take),
            }
            while !match closers.last() {
                None => return Ok(()),
                Some(b'}') => self.member()?.is_some(),
                Some(_) => self.has_more(b']')?,
            } {
                closers.pop();
            }
        }
    }

    fn byte(&mut self) -> Fallible<u8> {
        let byte = *self.input.fill_buf()?.first().ok_or(ENDS_EARLY)?;
        self.consume(1);
        Ok(byte)
    }

    fn string(&mut self) -> Fallible<String> {
        self.expect(b'"')?;
        let mut text = String::new();
        let mut run = Vec::new();
        loop {
            self.scan(|byte| !matches!(byte, b'"' | b'\\'), |bytes| run.extend(bytes))?;
            let is_end = self.byte()? == b'"';
            let decoded = str::from_utf8(&run).ok().map(Into::into).or_else(|| {
                self.fallback?.decode_without_bom_handling_and_without_replacement(&run)
            });
            let offset = self.offset;
            text +=
                &decoded.ok_or_else(|| format!("the text before byte {offset} is not UTF-8"))?;
            if is_end {
                return Ok(text);
            }
            run.clear();
            text.push(self.escape()?);
        }
    }

    fn escape(&mut self) -> Fallible<char> {
        let code = match self.byte()? {
            same @ (b'"' | b'\'' | b'/' | b'\\') => Some(same.into()),
            b'b' => Some(8),
            b't' => Some(9),
            b'n' => Some(10),
            b'f' => Some(12),
            b'r' => Some(13),
            b'U' => self.hexadecimal(8)?,
            b'u' => match self.hexadecimal(4)? {
                Some(high @ 0xd800..0xdc00) if [self.byte()?, self.byte()?] == *b"\\u" => {
                    let low = self.hexadecimal(4)?.filter(|it| (0xdc00..0xe000).contains(it));
                    low.map(|low| 0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00))
                }
                other => other,
            },
            _ => None,
        };
        let fault = || format!("the escape before byte {} is no character", self.offset).into();
        code.and_then(char::from_u32).ok_or_else(fault)
    }

    fn hexadecimal(&mut self, digits: usize) -> Fallible<Option<u32>> {
        let mut code = 0;
        for _ in 0..digits {
            let Some(digit) = char::from(self.byte()?).to_digit(16) else { return Ok(None) };
            code = code << 4 | digit;
        }
        Ok(Some(code))
    }
}
