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

/// A planner string is malformed or names something that does not exist. The message says what
/// is valid.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct UnknownPlanner(String);

impl UnknownPlanner {
    pub(crate) fn new(what: &str, name: &str, valid: &[&str]) -> Self {
        Self(format!("unknown {what} `{name}`; the {what}s are {}", valid.join(", ")))
    }

    pub(crate) fn malformed(text: &str, expected: &str) -> Self {
        Self(format!("cannot use `{text}` in a planner: {expected}"))
    }
}
