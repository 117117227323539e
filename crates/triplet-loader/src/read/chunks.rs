//! Cuts text into chunks of whole lines.

use std::io::{self, Read};
use std::sync::Arc;

use memchr::memrchr2;

use super::document::{Document, MAX_BUFFERED, SyntaxError, TextPosition, line_ends};
use crate::LoadError;
use crate::input::Reader;

/// Whole lines of one input.
pub(super) struct Chunk<'a> {
    pub(super) document: Arc<Document>,
    pub(super) text: &'a [u8],
    pub(super) first_line: u64,
}

/// The unread part of one input.
pub(super) struct Chunks {
    document: Arc<Document>,
    /// Taken at the end of the input.
    reader: Option<Reader>,
    /// What was read after the end of the last chunk.
    carried: Vec<u8>,
    line: u64,
    size: usize,
}

impl Chunks {
    pub(super) fn new(document: Arc<Document>, reader: Reader, size: usize) -> Self {
        Self { document, reader: Some(reader), carried: Vec::new(), line: 1, size }
    }

    pub(super) fn is_done(&self) -> bool {
        self.reader.is_none()
    }

    /// Reads the next chunk into the start of `buffer`.
    pub(super) fn next<'a>(&mut self, buffer: &'a mut Vec<u8>) -> Result<Chunk<'a>, LoadError> {
        let document = Arc::clone(&self.document);
        let mut reader = self.reader.take().unwrap_or_else(|| Box::new(io::empty()));
        let mut filled = self.carried.len();
        buffer.resize(self.size.max(filled + self.size / 2), 0);
        buffer.shrink_to(2 * buffer.len());
        buffer[..filled].copy_from_slice(&self.carried);
        let mut searched = 0;
        let end = loop {
            let read = fill(&mut reader, &mut buffer[filled..]);
            filled += read.map_err(|source| document.unreadable(source))?;
            if filled < buffer.len() {
                break filled;
            }
            // A carriage return in the last byte may be half of a line end.
            let sure = filled - usize::from(buffer[filled - 1] == b'\r');
            if let Some(last) = memrchr2(b'\n', b'\r', &buffer[searched..sure]) {
                self.reader = Some(reader);
                break searched + last + 1;
            }
            if sure > MAX_BUFFERED {
                let error = SyntaxError::too_long(0, "the line");
                return Err(document.fatal(TextPosition::line(self.line), buffer, error));
            }
            searched = sure;
            buffer.resize((filled + self.size).min(MAX_BUFFERED + 1).max(filled + 1), 0);
        };
        self.carried.clear();
        self.carried.extend_from_slice(&buffer[end..filled]);
        let text = &buffer[..end];
        let first_line = self.line;
        self.line += line_ends(text);
        Ok(Chunk { document, text, first_line })
    }
}

/// Reads until `buffer` is full or the input ends.
fn fill(reader: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match reader.read(&mut buffer[filled..])? {
            0 => break,
            count => filled += count,
        }
    }
    Ok(filled)
}
