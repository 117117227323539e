//! What can go wrong, and whose fault it is.

use std::path::PathBuf;
use std::time::Duration;
use std::{fmt, io};

use triplet_engine::EngineError;
use triplet_files::{Fault, StorageError};
use triplet_loader::{Excerpt, LoadError, Malformed, Remedy};
use triplet_planner::{PlanError, UnknownPlanner};

/// The result of any operation on a store.
pub type Result<T> = std::result::Result<T, Error>;

/// What can go wrong. The message is complete: it names the cause and the place.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A query, an update or an RDF file is malformed.
    #[error(transparent)]
    Syntax(SyntaxError),
    /// The request is well formed, and this store does not do that.
    #[error("{0} is not supported")]
    Unsupported(String),
    /// The call does not fit its arguments, such as asking an `ASK` query for solutions.
    #[error("{0}")]
    InvalidArgument(String),
    /// An operation of an update cannot be carried out: a graph is missing or exists already, or a
    /// document cannot be loaded.
    #[error("{0}")]
    Update(String),
    /// A planner string names something that does not exist.
    #[error(transparent)]
    UnknownPlanner(#[from] UnknownPlanner),
    /// A query is past a stated limit on its size, or needs more than its memory budget.
    #[error("{0}")]
    Limit(String),
    /// A query ran for longer than this.
    #[error("the query timed out after {0:?}")]
    Timeout(Duration),
    /// A query, an update or a load was cancelled.
    #[error("the operation was cancelled")]
    Cancelled,
    /// The endpoint of a `SERVICE` gave no whole answer.
    #[error("SERVICE {endpoint} failed: {error}")]
    #[non_exhaustive]
    Service {
        /// The endpoint, as SPARQL spells it.
        endpoint: String,
        /// The handler's error, or what is wrong with the answer.
        error: crate::ServiceError,
    },
    /// The path holds no store.
    #[error("{message}")]
    #[non_exhaustive]
    NotAStore {
        /// The path.
        path: PathBuf,
        /// What is there instead.
        message: String,
    },
    /// Another writer held the store for too long.
    #[error("{message}")]
    #[non_exhaustive]
    Locked {
        /// The store's folder.
        path: PathBuf,
        /// The whole story.
        message: String,
    },
    /// A file of the store is damaged.
    #[error("{message}")]
    #[non_exhaustive]
    Corrupt {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        message: String,
    },
    /// The store has a format version that this build does not read.
    #[error("{message}")]
    #[non_exhaustive]
    Version {
        /// The store's version.
        found: u32,
        /// The file, and both versions.
        message: String,
    },
    /// The store, an input or an output could not be read or written.
    #[error("{message}")]
    #[non_exhaustive]
    Io {
        /// The operating system's answer.
        error: io::Error,
        /// What was being done, to what, and that answer.
        message: String,
    },
}

/// Where a query or an RDF file is malformed, and how.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SyntaxError {
    /// The path or name of the RDF input, "the update", or `None` for a query.
    pub input: Option<String>,
    /// The line, counted from 1.
    pub line: u64,
    /// The character in that line, counted from 1.
    pub column: u64,
    /// What is wrong there.
    pub message: String,
    /// The text around that place, for an RDF input.
    pub excerpt: Option<Box<Excerpt>>,
    /// The option of a load that would get past it.
    pub remedy: Option<Remedy>,
}

impl SyntaxError {
    pub(crate) fn of_input(error: Malformed) -> Self {
        let Malformed { input, line, column, message, excerpt, remedy } = error;
        Self { input: Some(input), line, column, message, excerpt: Some(excerpt.into()), remedy }
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { input, line, column, message, .. } = self;
        let input = input.as_deref().unwrap_or("the query");
        write!(f, "syntax error in {input} at line {line}, column {column}: {message}")
    }
}

impl std::error::Error for SyntaxError {}

impl Error {
    /// An adaptor for `map_err` that says what was being done.
    pub(crate) fn io(action: &str) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::Io { message: format!("cannot {action}: {error}"), error }
    }

    pub(crate) fn output(error: io::Error) -> Self {
        Self::io("write the output")(error)
    }
}

/// Turns the errors of the inner crates into [`Error`]. With `From`, they would be part of the API.
pub(crate) trait Lift<T> {
    fn lift(self) -> Result<T>;
}

impl<T> Lift<T> for std::result::Result<T, StorageError> {
    #[inline]
    fn lift(self) -> Result<T> {
        self.map_err(storage)
    }
}

fn storage(error: StorageError) -> Error {
    let message = error.to_string();
    match error.into_parts() {
        (_, Fault::Io { source, .. }) => Error::Io { error: source, message },
        (path, Fault::Corrupt(_)) => Error::Corrupt { path, message },
        (_, Fault::Version(found)) => Error::Version { found, message },
        (path, Fault::NotAStore(_)) => Error::NotAStore { path, message },
        (path, Fault::Locked(_)) => Error::Locked { path, message },
    }
}

impl<T> Lift<T> for std::result::Result<T, LoadError> {
    fn lift(self) -> Result<T> {
        self.map_err(|error| match error {
            LoadError::Syntax(error) => Error::Syntax(SyntaxError::of_input(*error)),
            LoadError::Limit(message) => Error::Limit(message),
            LoadError::Rejects(error) => Error::io("write the rejected lines")(error),
            LoadError::Input { input, source } => Error::io(&format!("read {input}"))(source),
            LoadError::Storage(error) => storage(error),
        })
    }
}

impl<T> Lift<T> for std::result::Result<T, PlanError> {
    fn lift(self) -> Result<T> {
        self.map_err(|error| match error {
            PlanError::Syntax { line, column, message } => {
                let (input, excerpt, remedy) = (None, None, None);
                Error::Syntax(SyntaxError { input, line, column, message, excerpt, remedy })
            }
            PlanError::Unsupported(what) => Error::Unsupported(what),
            PlanError::Argument(message) => Error::InvalidArgument(message),
            PlanError::Limit(message) => Error::Limit(message),
            PlanError::Storage(error) => storage(error),
        })
    }
}

impl<T> Lift<T> for std::result::Result<T, EngineError> {
    #[inline]
    fn lift(self) -> Result<T> {
        self.map_err(|error| match error {
            EngineError::Timeout(limit) => Error::Timeout(limit),
            EngineError::Cancelled => Error::Cancelled,
            EngineError::Memory { .. } | EngineError::Regex { .. } | EngineError::TooManyRows => {
                Error::Limit(error.to_string())
            }
            EngineError::NoServiceHandler => Error::Unsupported(error.to_string()),
            EngineError::Service { endpoint, error } => Error::Service { endpoint, error },
            EngineError::Storage(error) => storage(error),
        })
    }
}
