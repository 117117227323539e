//! Cuts the inputs into chunks of whole lines.

use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use memchr::{memchr_iter, memrchr2};

use crate::{Format, Input, LoadError};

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
    /// The bytes that were taken from the disk for it.
    pub(super) consumed: u64,
}

impl Chunk<'_> {
    /// An error in the line that starts at `offset`.
    pub(super) fn error(&self, offset: usize, column: u64, message: String) -> LoadError {
        let line = self.first_line + line_ends(&self.text[..offset]);
        LoadError::Syntax { input: self.document.name.clone(), line, column, message }
    }
}

/// The unread part of the inputs, of which one at a time is open.
pub(super) struct Chunks {
    waiting: std::vec::IntoIter<Input>,
    open: Option<(Arc<Document>, Box<dyn Read + Send>)>,
    /// What was read after the end of the last chunk.
    carried: Vec<u8>,
    line: u64,
    scope: u64,
    size: usize,
    consumed: Arc<AtomicU64>,
}

impl Chunks {
    pub(super) fn new(inputs: Vec<Input>, first_scope: u64, size: usize) -> Self {
        Self {
            waiting: inputs.into_iter(),
            open: None,
            carried: Vec::new(),
            line: 1,
            scope: first_scope,
            size,
            consumed: Arc::default(),
        }
    }

    /// Reads the next chunk into `buffer`.
    pub(super) fn next<'a>(
        &mut self,
        buffer: &'a mut Vec<u8>,
    ) -> Result<Option<Chunk<'a>>, LoadError> {
        let Some((document, mut reader)) = self.current()? else { return Ok(None) };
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
                self.open = Some((Arc::clone(&document), reader));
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
        Ok(Some(Chunk { document, text, first_line, consumed: self.consumed.swap(0, Relaxed) }))
    }

    /// Takes the open input, or opens the next.
    #[expect(clippy::type_complexity)]
    fn current(&mut self) -> Result<Option<(Arc<Document>, Box<dyn Read + Send>)>, LoadError> {
        if self.open.is_some() {
            return Ok(self.open.take());
        }
        let Some(input) = self.waiting.next() else { return Ok(None) };
        let (name, format) = (input.name.clone(), input.format);
        let reader = input.open(Arc::clone(&self.consumed));
        let reader = reader.map_err(|source| LoadError::Input { input: name.clone(), source })?;
        let blank_prefix = format!("b{}_", self.scope);
        (self.scope, self.line) = (self.scope + 1, 1);
        Ok(Some((Arc::new(Document { name, format, blank_prefix }), reader)))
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
