//! What a server allows, and its limits.

use std::num::NonZeroUsize;
use std::time::Duration;

/// What a server allows, and its limits. The default is read-only, with no CORS.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// Whether updates and writes to the graph store are accepted.
    pub writable: bool,
    /// The bearer token that each write must carry. A writable server that is not on loopback
    /// needs one.
    pub token: Option<String>,
    /// The origins whose pages may read answers and write. `*` lets any page read.
    pub cors: Vec<String>,
    /// The names, besides those of loopback, by which a server on loopback may be called.
    pub hosts: Vec<String>,
    /// What `SERVICE` and `LOAD` may reach. By default, nothing.
    pub remote: crate::Remote,
    /// Whether patterns outside `GRAPH` match in all graphs together.
    pub union_default_graph: bool,
    /// The longest that a query or an update may run, or wait to. A query's waits for its client
    /// do not count.
    pub timeout: Duration,
    /// The memory budget of each query or update. By default they share twice
    /// [`triplet::default_memory`].
    pub memory: Option<usize>,
    /// The most threads that work on one query or update. By default, one for each core.
    pub threads: Option<NonZeroUsize>,
    /// The most bytes in a request's body.
    pub max_body: usize,
    /// How many queries run at once.
    pub max_queries: NonZeroUsize,
    /// How many more queries may wait, and how many writes.
    pub max_queue: usize,
    /// How long a client may stall, and how long requests have to end once the server is stopping.
    pub patience: Duration,
    /// Is told of faults of the server, and of those that came too late to tell the client.
    pub log: fn(&str),
}

impl Default for Options {
    fn default() -> Self {
        // More than the cores, so that lookups find a thread beside long queries.
        const FEWEST: NonZeroUsize = NonZeroUsize::new(8).unwrap();
        let cores = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        Self {
            writable: false,
            token: None,
            cors: Vec::new(),
            hosts: Vec::new(),
            remote: crate::Remote::default(),
            union_default_graph: false,
            timeout: Duration::from_secs(60),
            memory: None,
            threads: None,
            max_body: 64 << 20,
            max_queries: cores.saturating_add(cores.get()).max(FEWEST),
            max_queue: 128,
            patience: Duration::from_secs(30),
            log: |_| {},
        }
    }
}
