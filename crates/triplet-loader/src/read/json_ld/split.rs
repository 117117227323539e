//! Cuts JSON into the records that are held whole: top-level objects, and the elements of top-level
//! arrays. Either may come one after another.

use std::io::{BufRead, BufReader};
use std::sync::Arc;

use triplet_jsonld::{MAX_NESTING, Root};

use crate::LoadError;
use crate::input::Reader;
use crate::read::document::{Document, MAX_BUFFERED, SyntaxError, TextPosition};

/// A JSON value, and where it starts.
pub(super) struct Record {
    pub(super) text: Arc<String>,
    pub(super) position: TextPosition,
    pub(super) root: Root,
}

/// What came last outside the records.
#[derive(Clone, Copy, PartialEq)]
enum ArrayState {
    NoArray,
    Bracket,
    Element,
    Comma,
}

/// How far a record has been scanned.
#[derive(Default)]
struct ValueState {
    depth: usize,
    in_string: bool,
    is_escaped: bool,
}

pub(super) struct Splitter {
    document: Arc<Document>,
    reader: BufReader<Reader>,
    outside: ArrayState,
    position: TextPosition,
}

impl Splitter {
    pub(super) fn new(document: Arc<Document>, reader: Reader) -> Self {
        let reader = BufReader::new(reader);
        Self { document, reader, outside: ArrayState::NoArray, position: TextPosition::line(1) }
    }

    pub(super) fn next(&mut self) -> Result<Option<Record>, LoadError> {
        let mut text = Vec::new();

        if !self.read_gap(&mut text)? {
            return Ok(None);
        }
        let start = text.len();
        self.read_piece(&mut text)?;
        if let Some(error) = self.document.misencoded(&text) {
            return Err(self.document.fatal(self.position, &text, error));
        }
        let position = self.position.after(&text[..start]);
        self.position = position.after(&text[start..]);
        text.drain(..start);
        let root = if self.outside == ArrayState::NoArray { Root::Document } else { Root::Element };
        Ok(Some(Record {
            text: Arc::new(String::from_utf8(text).unwrap_or_default()),
            position,
            root,
        }))
    }

    /// Reads up to the next record, and tells whether there is one.
    fn read_gap(&mut self, text: &mut Vec<u8>) -> Result<bool, LoadError> {
        use ArrayState::{Bracket, Comma, Element, NoArray};
        loop {
            let bytes = self.reader.fill_buf().map_err(|error| self.document.unreadable(error))?;
            let Some(&byte) = bytes.first() else {
                return if self.outside == NoArray { Ok(false) } else { Err(self.cut_short(text)) };
            };
            self.outside = match (byte, self.outside) {
                _ if text.len() > MAX_BUFFERED => {
                    return Err(self.document.fatal(
                        self.position,
                        text,
                        SyntaxError::too_long(0, "this gap"),
                    ));
                }
                (b' ' | b'\t' | b'\n' | b'\r', same) => same,
                // The bytes of a byte-order mark, where files were joined.
                (0xef | 0xbb | 0xbf, NoArray) | (b']', Bracket | Element) => NoArray,
                (b'[', NoArray) => Bracket,
                (b',', Element) => Comma,
                (b'{', NoArray) => return Ok(true),
                (b'{' | b'[' | b'"' | b'-' | b'0'..=b'9' | b'f' | b'n' | b't', Bracket | Comma) => {
                    self.outside = Element;
                    return Ok(true);
                }
                (_, outside) => {
                    let expected = if outside == Element { "`,` or `]`" } else { "a JSON object" };
                    let message = format!("loading document failed: expected {expected}");
                    let error = SyntaxError::new(text.len(), message);
                    text.extend_from_slice(bytes);
                    return Err(self.document.fatal(self.position, text, error));
                }
            };
            text.push(byte);
            self.reader.consume(1);
        }
    }

    /// Appends the record that starts here. Whether it is sound JSON is for the processor to say.
    fn read_piece(&mut self, text: &mut Vec<u8>) -> Result<(), LoadError> {
        let start = text.len();
        let mut inside = ValueState::default();
        loop {
            let bytes = self.reader.fill_buf().map_err(|error| self.document.unreadable(error))?;
            if bytes.is_empty() {
                return Err(self.cut_short(text));
            }
            let end = inside.scan(bytes);
            let taken = end.unwrap_or(bytes.len());
            text.extend_from_slice(&bytes[..taken]);
            self.reader.consume(taken);
            let error = match end {
                _ if inside.depth > MAX_NESTING => {
                    SyntaxError::too_deep(text.len() - 1, MAX_NESTING)
                }
                Some(_) => return Ok(()),
                None if text.len() - start > MAX_BUFFERED => {
                    SyntaxError::too_long(start, "this object")
                }
                None => continue,
            };
            return Err(self.document.fatal(self.position, text, error));
        }
    }

    fn cut_short(&self, text: &[u8]) -> LoadError {
        let message = "loading document failed: the input ends before its brackets are closed";
        self.document.fatal(
            self.position,
            text,
            SyntaxError::new(text.trim_ascii_end().len(), message),
        )
    }
}

impl ValueState {
    /// How many of `bytes` the record still has, if it ends or nests too deep in them.
    fn scan(&mut self, bytes: &[u8]) -> Option<usize> {
        for (at, byte) in bytes.iter().enumerate() {
            match (byte, self.depth) {
                _ if self.is_escaped => self.is_escaped = false,
                (b'\\', _) if self.in_string => self.is_escaped = true,
                (b'"', _) => self.in_string = !self.in_string,
                _ if self.in_string => {}
                // A string, number or word ends where the array goes on.
                (b',' | b']' | b'}', 0) => return Some(at),
                (b'{' | b'[', _) => {
                    self.depth += 1;
                    if self.depth > MAX_NESTING {
                        return Some(at + 1);
                    }
                }
                (b'}' | b']', 1) => return Some(at + 1),
                (b'}' | b']', _) => self.depth -= 1,
                _ => {}
            }
        }
        None
    }
}
