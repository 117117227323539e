//! Why a load stops.

use std::io;

use triplet_files::StorageError;

/// Why a load stopped.
#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    /// An input is malformed.
    #[error(transparent)]
    Syntax(#[from] Box<Malformed>),
    /// An input cannot be opened, read or decompressed, or is not RDF at all.
    #[error("cannot read {input}: {source}")]
    Input {
        /// The input's path or name.
        input: String,
        /// The cause.
        source: io::Error,
    },
    /// An input that is to be held in memory does not fit there.
    #[error("{0}")]
    Limit(String),
    /// The skipped lines cannot be written.
    #[error("cannot write the rejected lines: {0}")]
    Rejects(io::Error),
    /// The store cannot be read or written.
    #[error(transparent)]
    Storage(#[from] StorageError),
}

/// Where an input is malformed, and how.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{input}:{line}:{column}: {message}")]
pub struct Malformed {
    /// The input's path or name.
    pub input: String,
    /// The line, counted from 1.
    pub line: u64,
    /// The character in that line, counted from 1.
    pub column: u64,
    /// What is wrong there.
    pub message: String,
    /// The text around that place.
    pub excerpt: Excerpt,
    /// The option that would get past it.
    pub remedy: Option<Remedy>,
}

/// A line in two parts, which meet at a fault. Each is cut short with `…` if it is long.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Excerpt {
    /// The text before the fault.
    pub before: String,
    /// The text from the fault on.
    pub after: String,
}

/// The option of a load that gets past a fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// A base IRI, for a relative IRI.
    BaseIri,
    /// The input's encoding, for bytes that are not UTF-8.
    Encoding,
    /// The input's format, for Turtle that is named as N-Triples.
    Format,
    /// Keeping invalid IRIs and language tags.
    Lenient,
    /// Skipping the line.
    SkipErrors,
}
