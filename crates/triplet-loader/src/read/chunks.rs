//! Cuts N-Triples and N-Quads into chunks of whole lines.

use std::io::{self, ErrorKind, Read};
use std::sync::Arc;

use memchr::{memchr_iter, memrchr2};

use crate::{Format, LoadError};

/// The longest line, in bytes. It keeps the offsets of a term table within 32 bits.
const MAX_LINE: usize = 1 << 30;

/// What all chunks of one input share.
#[derive(Debug)]
pub(super) struct Document {
    pub(super) name: String,
    pub(super) format: Format,
    /// What its blank node labels are prefixed with in the store.
    pub(super) blank_prefix: String,
}

/// Whole lines of one input.
pub(super) struct Chunk<'a> {
    pub(super) document: Arc<Document>,
    pub(super) text: &'a [u8],
    pub(super) first_line: u64,
}

impl Chunk<'_> {
    /// An error in the line that starts at `offset`.
    pub(super) fn error(&self, offset: usize, column: u64, message: String) -> LoadError {
        let line = self.first_line + line_ends(&self.text[..offset]);
        LoadError::Syntax { input: self.document.name.clone(), line, column, message }
    }
}

/// The unread part of one input.
pub(super) struct Chunks {
    document: Arc<Document>,
    /// Taken at the end of the input.
    reader: Option<Box<dyn Read + Send>>,
    /// What was read after the end of the last chunk.
    carried: Vec<u8>,
    line: u64,
    size: usize,
}

impl Chunks {
    pub(super) fn new(document: Arc<Document>, reader: Box<dyn Read + Send>, size: usize) -> Self {
        Self { document, reader: Some(reader), carried: Vec::new(), line: 1, size }
    }

    pub(super) fn is_done(&self) -> bool {
        self.reader.is_none()
    }

    /// Reads the next chunk into `buffer`.
    pub(super) fn next<'a>(&mut self, buffer: &'a mut Vec<u8>) -> Result<Chunk<'a>, LoadError> {
        let document = Arc::clone(&self.document);
        let mut reader = self.reader.take().unwrap_or_else(|| Box::new(io::empty()));
        let mut filled = self.carried.len();
        buffer.resize(self.size.max(filled + self.size / 2), 0);
        buffer.shrink_to(2 * buffer.len());
        buffer[..filled].copy_from_slice(&self.carried);
        let mut searched = 0;
        let end = loop {
            filled += fill(&mut reader, &mut buffer[filled..])
                .map_err(|source| LoadError::Input { input: document.name.clone(), source })?;
            if filled < buffer.len() {
                break filled;
            }
            // A carriage return in the last byte may be half of a line end.
            let sure = filled - usize::from(buffer[filled - 1] == b'\r');
            if let Some(last) = memrchr2(b'\n', b'\r', &buffer[searched..sure]) {
                self.reader = Some(reader);
                break searched + last + 1;
            }
            if filled > MAX_LINE {
                let (input, message) = (document.name.clone(), "the line is over 1 GiB".into());
                return Err(LoadError::Syntax { input, line: self.line, column: 1, message });
            }
            searched = sure;
            buffer.resize(filled + self.size, 0);
        };
        self.carried.clear();
        self.carried.extend_from_slice(&buffer[end..filled]);
        let (text, first_line) = (&buffer[..end], self.line);
        self.line += line_ends(text);
        Ok(Chunk { document, text, first_line })
    }
}

/// Reads until `buffer` is full or the input ends.
fn fill(reader: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match reader.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

/// A line ends with LF, CR, or CR and LF.
fn line_ends(text: &[u8]) -> u64 {
    let lone_returns = memchr_iter(b'\r', text).filter(|at| text.get(at + 1) != Some(&b'\n'));
    (memchr_iter(b'\n', text).count() + lone_returns.count()) as u64
}
