//! Cuts Turtle into logical lines, in which every token is whole: lines are joined where a string
//! spans them.

use std::sync::Arc;

use crate::LoadError;
use crate::input::Reader;
use crate::read::chunks::Chunks;
use crate::read::document::{Document, MAX_BUFFERED, SyntaxError, TextPosition, first_line};
use crate::read::lexer::{LexedLine, LineLexer};

#[derive(Default)]
pub(super) struct LogicalLine {
    /// With its line ends, of which the last line always has one.
    pub(super) text: Vec<u8>,
    pub(super) first_line: u64,
    pub(super) lexed: LexedLine,
}

impl LogicalLine {
    /// Adds the logical line that follows it, and takes what the lexer found in that one.
    pub(super) fn append(&mut self, next: &mut Self) {
        if self.text.is_empty() {
            self.first_line = next.first_line;
        }
        self.lexed.append(std::mem::take(&mut next.lexed), self.text.len());
        self.text.extend_from_slice(&next.text);
    }
}

pub(super) struct LogicalLines {
    document: Arc<Document>,
    chunks: Chunks,
    buffer: Vec<u8>,
    unread: std::ops::Range<usize>,
    lines: u64,
    lexer: LineLexer,
}

impl LogicalLines {
    pub(super) fn new(document: Arc<Document>, reader: Reader, chunk: usize) -> Self {
        let chunks = Chunks::new(Arc::clone(&document), reader, chunk.min(64 << 10));
        let buffer = Vec::new();
        let lexer = LineLexer::default();
        Self { document, chunks, buffer, unread: 0..0, lines: 0, lexer }
    }

    /// Whether the last logical line ended between the braces of a graph.
    pub(super) fn in_graph(&self) -> bool {
        self.lexer.in_graph
    }

    /// Reads the next logical line. At the end it gives `false`, and leaves the last one as it is.
    pub(super) fn next(&mut self, logical_line: &mut LogicalLine) -> Result<bool, LoadError> {
        if !self.has_line()? {
            return Ok(false);
        }
        logical_line.text.clear();
        logical_line.first_line = self.lines + 1;
        logical_line.lexed = LexedLine::default();
        let error = loop {
            let start = logical_line.text.len();
            let unread = &self.buffer[self.unread.clone()];
            let (length, with_end) = first_line(unread);
            logical_line.text.extend_from_slice(&unread[..with_end]);
            logical_line.text.extend((length == with_end).then_some(b'\n'));
            self.unread.start += with_end;
            self.lines += 1;
            match self.lexer.line(&logical_line.text[start..]) {
                Ok(lexed) => logical_line.lexed.append(lexed, start),
                Err(error) => break SyntaxError { at: start + error.at, ..error },
            }
            let (Some(_), Some(opens)) = (self.lexer.long_string, logical_line.lexed.opens) else {
                return Ok(true);
            };
            if logical_line.text.len() > MAX_BUFFERED {
                break SyntaxError::too_long(opens, "this string is not closed, or");
            }
            if !self.has_line()? {
                break SyntaxError::new(opens, "this string is not closed");
            }
        };
        Err(self.document.fatal(
            TextPosition::line(logical_line.first_line),
            &logical_line.text,
            error,
        ))
    }

    fn has_line(&mut self) -> Result<bool, LoadError> {
        while self.unread.is_empty() && !self.chunks.is_done() {
            self.unread = 0..self.chunks.next(&mut self.buffer)?.text.len();
        }
        Ok(!self.unread.is_empty())
    }
}

impl LexedLine {
    /// Adds what the lexer found in the line that starts at `start`.
    fn append(&mut self, line: Self, start: usize) {
        self.last = line.last;
        self.has_braces |= line.has_braces;
        self.has_directive |= line.has_directive;
        let unclosed = line.unclosed.map(|error| SyntaxError { at: start + error.at, ..error });
        self.unclosed = self.unclosed.take().or(unclosed);
        self.references.extend(line.references.iter().map(|at| start + at));
        self.opens = line.opens.map(|at| start + at).or(self.opens);
        self.marks.extend(line.marks.iter().map(|at| start + at));
        self.oddities.extend(line.oddities.iter().map(|it| start + it.start..start + it.end));
    }
}
