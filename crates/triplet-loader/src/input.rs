//! What is loaded: a file or a reader, its format and its compression.

use std::fmt::{self, Write};
use std::fs::{self, File};
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// An RDF syntax.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// N-Triples: one triple a line.
    NTriples,
    /// N-Quads: N-Triples in which a line may also name a graph.
    NQuads,
    /// Turtle.
    Turtle,
    /// TriG: Turtle with named graphs.
    TriG,
    /// RDF/XML.
    RdfXml,
}

impl Format {
    fn of_path(path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let inner = [".gz", ".zst"].iter().find_map(|extension| name.strip_suffix(extension));
        match inner.unwrap_or(&name).rsplit_once('.').map(|(_, extension)| extension) {
            Some("nt") => Self::NTriples,
            Some("ttl") => Self::Turtle,
            Some("trig") => Self::TriG,
            Some("rdf" | "xml" | "owl") => Self::RdfXml,
            _ => Self::NQuads,
        }
    }
}

/// A document to load, plain or compressed with gzip or zstd. Its blank nodes are its own.
pub struct Input {
    pub(crate) name: String,
    pub(crate) format: Format,
    origin: Origin,
}

enum Origin {
    File(PathBuf),
    Reader(Box<dyn Read + Send>),
}

impl Input {
    /// A file: its format is that of the extension before any `.gz` or `.zst`, which is `.nt`,
    /// `.ttl`, `.trig`, or for RDF/XML `.rdf`, `.xml` or `.owl`. Any other means N-Quads.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        let (name, format) = (path.display().to_string(), Format::of_path(&path));
        Self { name, format, origin: Origin::File(path) }
    }

    /// A stream, which errors call `name`.
    pub fn reader(name: impl Into<String>, reader: Box<dyn Read + Send>, format: Format) -> Self {
        Self { name: name.into(), format, origin: Origin::Reader(reader) }
    }

    /// Sets the format, whatever the name says.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Checks that the input is there, and gives its length if it has one.
    pub(crate) fn size(&self) -> io::Result<Option<u64>> {
        let Origin::File(path) = &self.origin else { return Ok(None) };
        let metadata = fs::metadata(path)?;
        if metadata.is_dir() {
            return Err(ErrorKind::IsADirectory.into());
        }
        // Opening a named pipe would wait for its writer, and closing it would cut that off.
        metadata.is_file().then(|| File::open(path).map(|_| metadata.len())).transpose()
    }

    /// The `file:` URL of a file.
    pub(crate) fn url(&self) -> Option<String> {
        let Origin::File(path) = &self.origin else { return None };
        let path = std::path::absolute(path).ok()?;
        let mut segments = Vec::new();
        for component in path.components() {
            match component {
                Component::ParentDir => drop(segments.pop()),
                Component::RootDir | Component::CurDir => {}
                _ => segments.push(component.as_os_str().as_encoded_bytes()),
            }
        }
        let mut url = String::from("file://");
        for segment in segments {
            url.push('/');
            for &byte in segment {
                if byte.is_ascii_alphanumeric() || b"-._~!$&'()*+,;=:@".contains(&byte) {
                    url.push(byte.into());
                } else {
                    write!(url, "%{byte:02X}").ok()?;
                }
            }
        }
        Some(url)
    }

    /// The decompressed bytes. Those taken from the origin are added to `consumed`.
    pub(crate) fn open(self, consumed: Arc<AtomicU64>) -> io::Result<Box<dyn Read + Send>> {
        let inner = match self.origin {
            Origin::File(path) => Box::new(File::open(path)?),
            Origin::Reader(reader) => reader,
        };
        let (mut counted, mut magic) = (Counted { inner, consumed }, Vec::new());
        counted.by_ref().take(4).read_to_end(&mut magic)?;
        let whole = Cursor::new(magic.clone()).chain(counted);
        Ok(match magic[..] {
            [0x1f, 0x8b, ..] => Box::new(flate2::read::MultiGzDecoder::new(whole)),
            // The second is a skippable frame, with which parallel compressors start.
            [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => {
                let mut decoder = zstd::Decoder::new(whole)?;
                // Dumps are often packed with `--long`, whose window is refused by default.
                decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
                Box::new(decoder)
            }
            _ => Box::new(whole),
        })
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Input");
        fields.field("name", &self.name).field("format", &self.format).finish_non_exhaustive()
    }
}

struct Counted {
    inner: Box<dyn Read + Send>,
    consumed: Arc<AtomicU64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.consumed.fetch_add(count as u64, Relaxed);
        Ok(count)
    }
}
