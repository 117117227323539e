//! Why a load stops.

use std::io;

use triplet_files::StorageError;

/// Why a load stopped.
#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    /// An input is malformed.
    #[error("{input}:{line}:{column}: {message}")]
    Syntax {
        /// The input's path or name.
        input: String,
        /// The line, counted from 1.
        line: u64,
        /// The character in that line, counted from 1.
        column: u64,
        /// What is wrong there.
        message: String,
    },
    /// An input cannot be opened, read or decompressed.
    #[error("cannot read {input}: {source}")]
    Input {
        /// The input's path or name.
        input: String,
        /// The cause.
        source: io::Error,
    },
    /// The store cannot be read or written.
    #[error(transparent)]
    Storage(#[from] StorageError),
}
