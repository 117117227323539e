//! Why a plan stopped before its last row.

use std::time::Duration;

use triplet_files::StorageError;

/// Why a handler has no answer, or only part of one.
pub type ServiceError = Box<dyn std::error::Error + Send + Sync>;

/// Why a plan stopped before its last row.
#[derive(Debug, thiserror::Error)]
pub enum EngineError {
    /// It ran for longer than this.
    #[error("the query timed out after {0:?}")]
    Timeout(Duration),
    /// Its caller cancelled it.
    #[error("the query was cancelled")]
    Cancelled,
    /// Something that cannot spill to disk outgrew the memory budget.
    #[error("{what} does not fit in the memory budget of {budget} bytes")]
    Memory {
        /// What outgrew it.
        what: &'static str,
        /// The budget, in bytes.
        budget: usize,
    },
    /// A count of rows is past what it can hold.
    #[error("the query has more than 10^19 rows to count")]
    TooManyRows,
    /// A regular expression, or a search for it, is past a limit.
    #[error("the regular expression {pattern:?} was given up: {error}")]
    Regex {
        /// Its start.
        pattern: String,
        /// Names the limit.
        error: Box<triplet_regex::Error>,
    },
    /// It came to a `SERVICE`, and was given no way to call one.
    #[error("SERVICE without a handler")]
    NoServiceHandler,
    /// An endpoint gave no whole answer.
    #[error("SERVICE {endpoint} failed: {error}")]
    Service {
        /// As SPARQL spells it.
        endpoint: String,
        /// The cause.
        error: ServiceError,
    },
    /// The store or a temporary file could not be used.
    #[error(transparent)]
    Storage(#[from] StorageError),
}
