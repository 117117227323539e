//! The input, a token at a time, with enough of the text around it for an error to show.

use std::io::{self, Read};
use std::sync::Arc;

use super::cursor::is_char;
use super::token::Token;
use crate::input::Reader;
use crate::read::document::{Document, MAX_BUFFERED, SyntaxError, TextPosition};
use crate::{LoadError, Remedy};

/// How much before a token is kept for an excerpt.
const CONTEXT: usize = 512;
const BLOCK: usize = 64 << 10;

/// Why reading stopped.
pub(in crate::read) enum XmlError {
    /// Its offset is in the last token.
    Syntax(SyntaxError),
    Unreadable(io::Error),
}

impl From<SyntaxError> for XmlError {
    fn from(error: SyntaxError) -> Self {
        Self::Syntax(error)
    }
}

pub(super) struct Tokenizer {
    document: Arc<Document>,
    /// `None` at its end.
    reader: Option<Reader>,
    buffer: Vec<u8>,
    /// The position and the offset of the buffer's start.
    position: TextPosition,
    offset: u64,
    last: std::ops::Range<usize>,
}

impl Tokenizer {
    pub(super) fn new(document: Arc<Document>, reader: Reader) -> Self {
        let reader = Some(reader);
        Self {
            document,
            reader,
            buffer: Vec::new(),
            position: TextPosition::line(1),
            offset: 0,
            last: 0..0,
        }
    }

    /// How many bytes the tokens so far have.
    pub(super) fn read(&self) -> u64 {
        self.offset + self.last.end as u64
    }

    /// Appends the next token to `text`, with each line end as a line feed.
    pub(super) fn next(
        &mut self,
        in_subset: bool,
        text: &mut String,
    ) -> Result<Option<Token>, XmlError> {
        self.last.start = self.last.end;
        loop {
            let unread = &self.buffer[self.last.start..];
            let is_last = self.reader.is_none();
            match Token::first(unread, in_subset, is_last) {
                _ if unread.is_empty() && is_last => return Ok(None),
                (token, Some(length)) => {
                    self.last.end += length;
                    self.normalise(text)?;
                    return Ok(Some(token));
                }
                (token, None) if is_last => return Err(token.unclosed("the document").into()),
                _ if unread.len() > MAX_BUFFERED => {
                    return Err(SyntaxError::too_long(0, "this text or tag").into());
                }
                _ => self.refill().map_err(XmlError::Unreadable)?,
            }
        }
    }

    fn normalise(&self, text: &mut String) -> Result<(), SyntaxError> {
        let bytes = &self.buffer[self.last.clone()];
        let written = str::from_utf8(bytes).map_err(|error| {
            self.document
                .misencoded(bytes)
                .unwrap_or_else(|| SyntaxError::new(0, error.to_string()))
        })?;
        // U+FFFE and U+FFFF start with 0xEF.
        let is_odd = |byte: u8| (byte < b' ' && byte != b'\t' && byte != b'\n') | (byte == 0xef);
        if !bytes.iter().fold(false, |any, &byte| any | is_odd(byte)) {
            text.push_str(written);
            return Ok(());
        }
        if !self.document.lenient
            && let Some((at, odd)) = written.char_indices().find(|(_, it)| !is_char(*it))
        {
            let message = format!("XML cannot hold the character U+{:04X}", u32::from(odd));
            return Err(SyntaxError::new(at, message).or(Remedy::Lenient));
        }
        let mut lines = written.split('\r');
        text.extend(lines.next());
        for line in lines {
            text.extend(["\n", line.strip_prefix('\n').unwrap_or(line)]);
        }
        Ok(())
    }

    /// At least doubles the unread part, so that searching a long token anew takes linear time.
    fn refill(&mut self) -> io::Result<()> {
        let mut cut = self.last.start.saturating_sub(CONTEXT);
        cut -= usize::from(self.buffer[..cut].ends_with(b"\r"));
        self.position = self.position.after(&self.buffer[..cut]);
        self.buffer.drain(..cut);
        self.offset += cut as u64;
        self.last = self.last.start - cut..self.last.end - cut;
        let unread = self.buffer.len() - self.last.start;
        let wanted = unread.max(BLOCK).min(MAX_BUFFERED + 1 - unread);
        self.buffer.reserve_exact(wanted);
        if let Some(reader) = &mut self.reader
            && reader.take(wanted as u64).read_to_end(&mut self.buffer)? < wanted
        {
            self.reader = None;
        }
        Ok(())
    }

    /// An error that has no offset is put where the last token starts, after any space.
    pub(super) fn error(&self, error: XmlError) -> LoadError {
        let error = match error {
            XmlError::Syntax(error) => error,
            XmlError::Unreadable(error) => return self.document.unreadable(error),
        };
        let token = &self.buffer[self.last.clone()];
        let spaces = token.len() - token.trim_ascii_start().len();
        let at = self.last.start + if error.at == 0 { spaces } else { error.at };
        self.document.fatal(self.position, &self.buffer, SyntaxError { at, ..error })
    }
}
