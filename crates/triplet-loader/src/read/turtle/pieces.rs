//! Cuts Turtle into pieces in which every token is whole: lines, joined where a string spans them.

use std::sync::Arc;

use crate::LoadError;
use crate::input::Reader;
use crate::read::chunks::Chunks;
use crate::read::document::{Document, Flaw, MAX_PIECE, Place, first_line};
use crate::read::scan::{Scan, Scanner};

#[derive(Default)]
pub(super) struct Piece {
    /// With its line ends, of which the last line always has one.
    pub(super) text: Vec<u8>,
    pub(super) first_line: u64,
    pub(super) scan: Scan,
}

impl Piece {
    /// Adds the piece that follows it, and takes that one's scan.
    pub(super) fn append(&mut self, next: &mut Self) {
        if self.text.is_empty() {
            self.first_line = next.first_line;
        }
        self.scan.append(std::mem::take(&mut next.scan), self.text.len());
        self.text.extend_from_slice(&next.text);
    }
}

pub(super) struct Pieces {
    document: Arc<Document>,
    chunks: Chunks,
    buffer: Vec<u8>,
    unread: std::ops::Range<usize>,
    lines: u64,
    scanner: Scanner,
}

impl Pieces {
    pub(super) fn new(document: Arc<Document>, reader: Reader, chunk: usize) -> Self {
        let chunks = Chunks::new(Arc::clone(&document), reader, chunk.min(64 << 10));
        let buffer = Vec::new();
        let scanner = Scanner::default();
        Self { document, chunks, buffer, unread: 0..0, lines: 0, scanner }
    }

    /// Whether the last piece ended between the braces of a graph.
    pub(super) fn in_graph(&self) -> bool {
        self.scanner.in_graph
    }

    /// Reads the next piece. At the end it gives `false`, and leaves the last one as it is.
    pub(super) fn next(&mut self, piece: &mut Piece) -> Result<bool, LoadError> {
        if !self.has_line()? {
            return Ok(false);
        }
        piece.text.clear();
        piece.first_line = self.lines + 1;
        piece.scan = Scan::default();
        let flaw = loop {
            let start = piece.text.len();
            let unread = &self.buffer[self.unread.clone()];
            let (length, with_end) = first_line(unread);
            piece.text.extend_from_slice(&unread[..with_end]);
            piece.text.extend((length == with_end).then_some(b'\n'));
            self.unread.start += with_end;
            self.lines += 1;
            match self.scanner.line(&piece.text[start..]) {
                Ok(scan) => piece.scan.append(scan, start),
                Err(flaw) => break Flaw { at: start + flaw.at, ..flaw },
            }
            let (Some(_), Some(opens)) = (self.scanner.long_string, piece.scan.opens) else {
                return Ok(true);
            };
            if piece.text.len() > MAX_PIECE {
                break Flaw::too_long(opens, "this string is not closed, or");
            }
            if !self.has_line()? {
                break Flaw::new(opens, "this string is not closed");
            }
        };
        Err(self.document.fatal(Place::line(piece.first_line), &piece.text, flaw))
    }

    fn has_line(&mut self) -> Result<bool, LoadError> {
        while self.unread.is_empty() && !self.chunks.is_done() {
            self.unread = 0..self.chunks.next(&mut self.buffer)?.text.len();
        }
        Ok(!self.unread.is_empty())
    }
}

impl Scan {
    /// Adds the scan of the line that starts at `start`.
    fn append(&mut self, line: Self, start: usize) {
        self.last = line.last;
        self.has_braces |= line.has_braces;
        self.has_directive |= line.has_directive;
        let unclosed = line.unclosed.map(|flaw| Flaw { at: start + flaw.at, ..flaw });
        self.unclosed = self.unclosed.take().or(unclosed);
        self.references.extend(line.references.iter().map(|at| start + at));
        self.opens = line.opens.map(|at| start + at).or(self.opens);
        self.marks.extend(line.marks.iter().map(|at| start + at));
        self.oddities.extend(line.oddities.iter().map(|it| start + it.start..start + it.end));
    }
}
