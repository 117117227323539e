//! Stopping a query from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Stops the queries, updates and loads that were given it, from any thread. Clones are the same token.
///
/// ```
/// use triplet::{CancellationToken, Error, Query, Store};
///
/// let token = CancellationToken::new();
/// let query = Query::parse("SELECT * { ?s ?p ?o }")?.cancellation(token.clone());
/// let mut solutions = Store::temporary()?.execute(&query)?.into_solutions()?;
/// token.cancel();
/// assert!(matches!(solutions.next(), Some(Err(Error::Cancelled))));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct CancellationToken(pub(crate) Arc<AtomicBool>);

impl CancellationToken {
    /// A token that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes them end with [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
