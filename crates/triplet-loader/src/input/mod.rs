//! What is loaded: a file or a reader, opened as UTF-8 text in a known syntax.

mod compression;
mod encoding;
mod folder;
mod non_rdf;
mod peek_reader;
mod sniff;

use std::fmt;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub use self::encoding::Encoding;
pub(crate) use self::folder::expand_folders;
use self::peek_reader::PeekReader;
use self::sniff::ContentType;
use crate::Format;
use crate::format::is_named_compressed;

/// How many bytes of text tell what an input is.
const HEAD: usize = 64 << 10;

pub(crate) type Reader = Box<dyn Read + Send>;

/// A document to load, plain or compressed, or a folder of them. Its blank nodes are its own.
pub struct Input {
    pub(crate) name: String,
    format: Option<Format>,
    origin: Origin,
    /// It was found in a folder, and its name does not say that it is RDF.
    may_be_other: bool,
}

enum Origin {
    File(PathBuf),
    Reader(Reader),
}

/// An open input.
pub(crate) struct DecodedInput {
    /// UTF-8, with the byte `0xFF` wherever the input broke the rules of another encoding.
    pub(crate) reader: Reader,
    pub(crate) format: Format,
    pub(crate) encoding: Encoding,
}

impl Input {
    /// A file, or all the files under a folder. The syntax is that of the extension, or else of
    /// the content.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        let name = path.display().to_string();
        let format = Format::of_path(&path).filter(|_| !path.is_dir());
        Self { name, format, origin: Origin::File(path), may_be_other: false }
    }

    /// A stream, which errors call `name`. Without a format, its content decides.
    pub fn reader(
        name: impl Into<String>,
        reader: Box<dyn Read + Send>,
        format: impl Into<Option<Format>>,
    ) -> Self {
        let name = name.into();
        let format = format.into();
        Self { name, format, origin: Origin::Reader(reader), may_be_other: false }
    }

    /// Sets the format, whatever the name says.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// The text, or `None` for a file in a folder that is not RDF. The bytes taken from the origin
    /// are added to `consumed`. A decompressor may take `window` bytes of memory, and `encoding`
    /// is that of text without a byte-order mark.
    pub(crate) fn open(
        self,
        encoding: Option<Encoding>,
        window: usize,
        consumed: Arc<AtomicU64>,
    ) -> io::Result<Option<DecodedInput>> {
        let (inner, is_named_compressed) = match self.origin {
            Origin::File(path) => (Box::new(File::open(&path)?) as _, is_named_compressed(&path)),
            Origin::Reader(reader) => (reader, false),
        };
        let raw = PeekReader::new(Box::new(CountingReader { inner, consumed }));
        let mut bytes = compression::unpacked(raw, is_named_compressed, window)?;
        sniff::refuse_container(bytes.peek(HEAD)?)?;
        let (mut text, encoding) = encoding::decoded(bytes, encoding)?;
        let head = text.peek(HEAD)?;
        let refuse = |what: &str| Err(io::Error::new(ErrorKind::InvalidData, what));
        if let Some(refusal) = non_rdf::refusal(head) {
            return if self.may_be_other { Ok(None) } else { refuse(&refusal) };
        }
        let format = match self.format {
            Some(format) if !self.may_be_other && !sniff::is_html(head) => format,
            format => match (sniff::content(head, head.len() < HEAD), format) {
                (ContentType::Rdf(found), _) => format.unwrap_or(found),
                _ if self.may_be_other => return Ok(None),
                (ContentType::Html, _) => {
                    return refuse("it is an HTML page, not RDF; its download may have failed");
                }
                (_, Some(format)) => format,
                (ContentType::Json, None) => {
                    return refuse("it is JSON with no JSON-LD keyword, such as @context or @id");
                }
                (ContentType::Xml, None) => Format::RdfXml,
                (ContentType::Unknown, None) => Format::NQuads,
            },
        };
        Ok(Some(DecodedInput { reader: Box::new(text), format, encoding }))
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Input");
        fields.field("name", &self.name).field("format", &self.format).finish_non_exhaustive()
    }
}

/// Counts what is read, and repeats a read that a signal cut short.
struct CountingReader {
    inner: Reader,
    consumed: Arc<AtomicU64>,
}

impl Read for CountingReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.inner.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
                Ok(count) => {
                    self.consumed.fetch_add(count as u64, Relaxed);
                    return Ok(count);
                }
            }
        }
    }
}
