//! What the caller sets for a run.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use oxrdf::{NamedNode, Term};
use sparesults::QuerySolution;

use crate::{EngineError, Result, ServiceError};

pub(crate) type Fallible<T> = std::result::Result<T, ServiceError>;

/// Sends a query to an endpoint, and gives its solutions.
pub type ServiceHandler = Arc<
    dyn Fn(&ServiceCall) -> Fallible<Box<dyn Iterator<Item = Fallible<QuerySolution>>>>
        + Send
        + Sync,
>;

/// A query that a `SERVICE` has for an endpoint.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ServiceCall {
    /// The IRI after `SERVICE`, or the value of the variable there.
    pub endpoint: NamedNode,
    /// A `SELECT` query.
    pub query: String,
    /// The time until the calling query times out, after which nobody waits for the answer.
    pub time_left: Option<Duration>,
    /// The calling query's memory budget in bytes. No solution that is larger can be used.
    pub memory: usize,
}

/// An application's functions, by name. One that gives `None` makes an expression error.
pub type Functions = Arc<HashMap<NamedNode, Arc<dyn Fn(&[Term]) -> Option<Term> + Send + Sync>>>;

/// The limits within which a plan runs, and the functions that it may call.
#[derive(Clone)]
pub struct Settings {
    /// The most rows in a batch.
    pub batch_rows: usize,
    /// The memory budget, in bytes.
    pub memory: usize,
    /// The most threads that work at once, or 0 for one on each core.
    pub threads: usize,
    /// When the query began, and how long it may take.
    pub timeout: Option<(Instant, Duration)>,
    /// Stops the query once it is set.
    pub cancelled: Option<Arc<AtomicBool>>,
    /// Whether each operator's rows and time are recorded.
    pub profiled: bool,
    /// The application's functions.
    pub functions: Functions,
    /// What answers for the endpoint of a `SERVICE`.
    pub service: Option<ServiceHandler>,
}

impl Settings {
    /// Fails once the run is cancelled or out of time.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.cancelled.as_ref().is_some_and(|flag| flag.load(Relaxed)) {
            return Err(EngineError::Cancelled);
        }
        match self.timeout {
            Some((began, limit)) if began.elapsed() >= limit => Err(EngineError::Timeout(limit)),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings")
            .field("batch_rows", &self.batch_rows)
            .field("memory", &self.memory)
            .field("threads", &self.threads)
            .field("timeout", &self.timeout)
            .field("cancelled", &self.cancelled)
            .field("profiled", &self.profiled)
            .field("functions", &self.functions.keys())
            .field("service", &self.service.is_some())
            .finish()
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            batch_rows: 2048,
            memory: usize::MAX,
            threads: 0,
            timeout: None,
            cancelled: None,
            profiled: false,
            functions: Functions::default(),
            service: None,
        }
    }
}
