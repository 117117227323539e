//! What the RDF/XML parser leaves undone: it gives no place for an error, takes a document that is
//! cut short, keeps carriage returns, and expands entities without a bound.

use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hashbrown::HashMap;

/// The most bytes that an entity may stand for. They are meant for namespaces.
const MAX_ENTITY: usize = 4096;

/// Where the last tag that the parser was given starts.
#[derive(Default)]
pub(super) struct Place {
    line: AtomicU64,
    column: AtomicU64,
}

impl Place {
    /// The line and the column, counted from 1.
    pub(super) fn get(&self) -> (u64, u64) {
        (self.line.load(Relaxed) + 1, self.column.load(Relaxed) + 1)
    }
}

/// A fault of the document, which passes through the parser as an I/O error.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct Malformed(String);

/// Gives the parser no more than one tag at a time, so that it cannot read ahead of a fault.
pub(super) struct XmlReader<R> {
    reader: BufReader<R>,
    scanner: Scanner,
}

#[derive(Default)]
struct Scanner {
    place: Arc<Place>,
    line: u64,
    column: u64,
    after_return: bool,
    /// The open tag, comment or declaration from its `<`, or nothing in text.
    markup: Vec<u8>,
    quote: Option<u8>,
    open_elements: usize,
    /// The expanded length of each entity.
    entities: HashMap<Vec<u8>, usize>,
}

impl<R: Read> XmlReader<R> {
    pub(super) fn new(reader: R, place: Arc<Place>) -> Self {
        Self { reader: BufReader::new(reader), scanner: Scanner { place, ..Scanner::default() } }
    }
}

impl<R: Read> Read for XmlReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (scanner, mut written) = (&mut self.scanner, 0);
        while written == 0 && !buffer.is_empty() {
            let available = self.reader.fill_buf()?;
            if available.is_empty() {
                return scanner.finish().map(|()| 0).map_err(io::Error::other);
            }
            let mut taken = 0;
            for &byte in available.iter().take(buffer.len()) {
                taken += 1;
                if std::mem::replace(&mut scanner.after_return, byte == b'\r') && byte == b'\n' {
                    continue;
                }
                let byte = if byte == b'\r' { b'\n' } else { byte };
                buffer[written] = byte;
                written += 1;
                if scanner.take(byte).map_err(io::Error::other)? {
                    break;
                }
            }
            self.reader.consume(taken);
        }
        Ok(written)
    }
}

impl Scanner {
    /// Tells whether the byte ends some markup.
    fn take(&mut self, byte: u8) -> Result<bool, Malformed> {
        if self.markup.is_empty() && byte == b'<' {
            self.mark();
        }
        match byte {
            b'\n' => (self.line, self.column) = (self.line + 1, 0),
            // Within a character.
            0x80..0xc0 => {}
            _ => self.column += 1,
        }
        if self.markup.is_empty() && byte != b'<' {
            return Ok(false);
        }
        self.markup.push(byte);
        if !matches!(byte, b'>' | b'"' | b'\'' | b'[') || !self.is_complete(byte) {
            return Ok(false);
        }
        match self.markup[..] {
            [_, b'!' | b'?', ..] => self.declare_entities()?,
            [_, b'/', ..] => self.open_elements = self.open_elements.saturating_sub(1),
            [.., b'/', _] => {}
            _ => self.open_elements += 1,
        }
        self.markup.clear();
        Ok(true)
    }

    fn is_complete(&mut self, last: u8) -> bool {
        for (start, end) in [("<!--", "-->"), ("<![", "]]>"), ("<?", "?>")] {
            if let Some(rest) = self.markup.strip_prefix(start.as_bytes()) {
                return rest.ends_with(end.as_bytes());
            }
        }
        match (self.quote, last) {
            (None, b'"' | b'\'') => self.quote = Some(last),
            (Some(quote), _) if quote == last => self.quote = None,
            // What follows the `[` of a document type is scanned as markup of its own.
            (None, _) => return last == b'>' || self.markup[1] == b'!',
            (Some(_), _) => {}
        }
        false
    }

    /// Like the parser, this takes any `<!ENTITY`, also one in a comment.
    fn declare_entities(&mut self) -> Result<(), Malformed> {
        let markup = String::from_utf8_lossy(&self.markup);
        for declaration in markup.split('<').filter_map(|part| part.strip_prefix("!ENTITY")) {
            let mut parts = declaration.split('"');
            let name = parts.next().unwrap_or_default().trim().trim_start_matches('%').trim();
            let value = parts.next().unwrap_or_default();
            let names = value.split('&').skip(1).filter_map(|rest| rest.split(';').next());
            let referred = names.filter_map(|name| self.entities.get(name.as_bytes()));
            let length = value.len() + referred.sum::<usize>();
            if length > MAX_ENTITY {
                return Err(Malformed(format!("this entity stands for over {MAX_ENTITY} bytes")));
            }
            self.entities.insert(name.into(), length);
        }
        Ok(())
    }

    fn finish(&self) -> Result<(), Malformed> {
        if self.open_elements == 0 {
            return Ok(());
        }
        self.mark();
        Err(Malformed("the document ends before its elements are closed".into()))
    }

    fn mark(&self) {
        self.place.line.store(self.line, Relaxed);
        self.place.column.store(self.column, Relaxed);
    }
}
