//! The RDF syntaxes, and the file names and first bytes that stand for them.

use std::path::Path;

/// The extensions of compressed files.
const COMPRESSED: [&str; 7] = ["gz", "gzip", "bz2", "bzip2", "xz", "zst", "zstd"];

pub(crate) const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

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
    /// JSON-LD. Remote contexts are never fetched.
    JsonLd,
}

impl Format {
    /// `.owl` and `.xml` are left to the content: ontologies come in every syntax.
    pub fn of_path(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        let mut extensions = name.split_once('.')?.1.rsplit('.');
        match extensions.find(|extension| !COMPRESSED.contains(extension))? {
            "nt" | "ntriples" => Some(Self::NTriples),
            "nq" | "nquads" => Some(Self::NQuads),
            "ttl" | "turtle" | "n3" => Some(Self::Turtle),
            "trig" => Some(Self::TriG),
            "rdf" | "rdfs" => Some(Self::RdfXml),
            "jsonld" => Some(Self::JsonLd),
            _ => None,
        }
    }
}

/// Whether the name says that the file is compressed.
pub(crate) fn is_named_compressed(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    COMPRESSED.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// Whether the line starts with one of Turtle's directives.
pub(crate) fn is_directive(line: &[u8]) -> bool {
    let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line).trim_ascii_start();
    if line.starts_with(b"@prefix:") {
        return true;
    }
    let line = line.strip_prefix(b"@").unwrap_or(line);
    let (word, rest) = line.split_at(line.iter().take_while(|b| b.is_ascii_alphabetic()).count());
    (word.eq_ignore_ascii_case(b"prefix") || word.eq_ignore_ascii_case(b"base"))
        && matches!(rest, [b' ' | b'\t' | b'\n' | b'\r' | b'<', ..])
}
