//! What can go wrong with a file, and whose fault it is.

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fmt, io};

/// The result of reading or writing a store's files.
pub type Result<T> = std::result::Result<T, StorageError>;

/// A fault and the file or folder that has it. One pointer wide, so that hot paths return cheaply.
#[derive(Debug)]
pub struct StorageError(Box<(PathBuf, Fault)>);

/// The kinds of [`StorageError`].
#[derive(Debug)]
pub enum Fault {
    /// The operating system refused an operation.
    Io {
        /// What was tried, as a verb.
        action: &'static str,
        /// The operating system's answer.
        source: io::Error,
    },
    /// The bytes are not those that were written.
    Corrupt(String),
    /// The store has a format version that this build does not read.
    Version(u32),
    /// The path holds no store.
    NotAStore(&'static str),
    /// Another writer held the store for all of this time.
    Locked(Duration),
}

impl StorageError {
    /// A fault at `path`.
    #[cold]
    pub fn new(path: &Path, fault: Fault) -> Self {
        Self(Box::new((path.to_owned(), fault)))
    }

    /// Damage found in the file at `path`.
    #[cold]
    pub fn corrupt(path: &Path, detail: impl Into<String>) -> Self {
        Self::new(path, Fault::Corrupt(detail.into()))
    }

    /// An adaptor for `map_err` that says what was being done to which path.
    pub fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::new(path, Fault::Io { action, source })
    }

    /// The file or folder at fault.
    pub fn path(&self) -> &Path {
        &self.0.0
    }

    /// What is wrong with it.
    pub fn fault(&self) -> &Fault {
        &self.0.1
    }

    /// The path and the fault.
    pub fn into_parts(self) -> (PathBuf, Fault) {
        *self.0
    }
}

impl fmt::Display for StorageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.path().display();
        match self.fault() {
            Fault::Io { action, source } => write!(f, "cannot {action} {path}: {source}"),
            Fault::Corrupt(detail) => write!(f, "{path} is damaged: {detail}"),
            Fault::Version(found) => write!(
                f,
                "{path} has format version {found}, and this build reads version {}",
                crate::FORMAT_VERSION
            ),
            Fault::NotAStore(reason) => write!(f, "no store at {path}: {reason}"),
            Fault::Locked(waited) => write!(
                f,
                "another writer holds the store at {path}, and did not finish in {waited:?}"
            ),
        }
    }
}

impl std::error::Error for StorageError {}
