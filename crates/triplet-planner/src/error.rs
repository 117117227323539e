//! Why a query has no plan.

use triplet_files::StorageError;

/// The most operators through which a row may pass. Each has a frame on the stack while it does.
pub(crate) const MOST_DEPTH: usize = 1500;

/// Why a query has no plan.
#[derive(Debug, thiserror::Error)]
pub enum PlanError {
    /// The text is not SPARQL.
    #[error("syntax error at line {line}, column {column}: {message}")]
    Syntax {
        /// Counted from 1.
        line: u64,
        /// In characters, counted from 1.
        column: u64,
        /// What was expected there.
        message: String,
    },
    /// The query uses a feature that is not supported.
    #[error("{0} is not supported")]
    Unsupported(String),
    /// An option does not fit the query.
    #[error("{0}")]
    Argument(String),
    /// The query is past a stated limit.
    #[error("{0}")]
    Limit(String),
    /// The store could not be read.
    #[error(transparent)]
    Storage(#[from] StorageError),
}

impl PlanError {
    pub(crate) fn too_deep() -> Self {
        Self::Limit(format!("the query's plan is more than {MOST_DEPTH} operators deep"))
    }
}
