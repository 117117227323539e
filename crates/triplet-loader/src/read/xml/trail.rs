//! A reader that remembers the text since a mark, so that an error can show its line.

use std::io::{self, BufRead, BufReader, Read};

use crate::LoadError;
use crate::input::Reader;
use crate::read::document::{Document, Flaw, MAX_PIECE, Place};

/// How much before the mark is kept for an excerpt.
const CONTEXT: usize = 512;

pub(super) struct Trail {
    reader: BufReader<Reader>,
    /// The last bytes that were taken, and the place and offset of the first.
    kept: Vec<u8>,
    place: Place,
    offset: u64,
    mark: usize,
}

impl Trail {
    pub(super) fn new(reader: Reader) -> Self {
        let reader = BufReader::new(reader);
        Self { reader, kept: Vec::new(), place: Place::line(1), offset: 0, mark: 0 }
    }

    /// Makes errors point at this offset of the input.
    pub(super) fn mark(&mut self, offset: u64) {
        self.mark = (offset.saturating_sub(self.offset) as usize).min(self.kept.len());
        if self.mark > 64 * CONTEXT {
            let cut = self.mark - CONTEXT;
            let cut = cut - usize::from(self.kept[cut - 1] == b'\r');
            self.place = self.place.after(&self.kept[..cut]);
            self.kept.drain(..cut);
            (self.offset, self.mark) = (self.offset + cut as u64, self.mark - cut);
        }
    }

    /// Whether these are the last bytes that were taken.
    pub(super) fn ends_with(&self, bytes: &[u8]) -> bool {
        self.kept.ends_with(bytes)
    }

    /// The error for a flaw in what was taken since the mark.
    pub(super) fn error(&mut self, document: &Document, flaw: Flaw) -> LoadError {
        let marked = &self.kept[self.mark..];
        let spaces = marked.len() - marked.trim_ascii_start().len();
        let flaw = document.misencoded(marked).unwrap_or(Flaw { at: spaces, ..flaw });
        self.kept.extend_from_slice(self.reader.buffer());
        document.fatal(self.place, &self.kept, Flaw { at: self.mark + flaw.at, ..flaw })
    }
}

impl BufRead for Trail {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.kept.len() - self.mark > MAX_PIECE {
            return Err(io::Error::other(Flaw::too_long(0, "this text or tag")));
        }
        self.reader.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.kept.extend_from_slice(&self.reader.buffer()[..count]);
        self.reader.consume(count);
    }
}

impl Read for Trail {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}
