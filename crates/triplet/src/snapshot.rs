//! The store as of one commit.

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use triplet_engine::{Execution, Settings};
use triplet_files::{GenerationFiles, LOG_START};
use triplet_statistics::Statistics;

use crate::error::Lift;
use crate::{Query, QueryResults, Result};

/// A store as of one commit. It never changes, and it outlives its [`Store`](crate::Store).
/// Clones are cheap.
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) statistics: Arc<Statistics>,
    /// The size of the generation's files, without the log.
    pub(crate) file_bytes: u64,
    /// The offset in the log after the last record that it includes.
    pub(crate) log_end: u64,
}

impl Snapshot {
    /// A generation without its log.
    pub(crate) fn open(files: &GenerationFiles) -> Result<Self> {
        let index = triplet_index::Snapshot::open(files).lift()?;
        let statistics = Arc::new(Statistics::open(files, index).lift()?);
        let file_bytes = files.entries().iter().map(|file| file.bytes).sum();
        Ok(Self { statistics, file_bytes, log_end: LOG_START })
    }

    /// Another snapshot of the same generation.
    pub(crate) fn with(&self, index: triplet_index::Snapshot, log_end: u64) -> Self {
        Self { statistics: Arc::new(self.statistics.of(index)), log_end, ..*self }
    }

    pub(crate) fn index(&self) -> &triplet_index::Snapshot {
        self.statistics.snapshot()
    }

    /// How many quads it holds, in all graphs.
    pub fn len(&self) -> u64 {
        self.index().quads()
    }

    /// Whether it holds no quad.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Answers a SPARQL query with the default options.
    pub fn query(&self, sparql: &str) -> Result<QueryResults> {
        self.execute(&Query::parse(sparql)?)
    }

    /// Answers a query. Solutions are worked out as they are read.
    pub fn execute(&self, query: &Query) -> Result<QueryResults> {
        QueryResults::new(self.start(query, false)?)
    }

    /// Plans a query. If it is `watched`, the choices and the work of each operator are recorded.
    pub(crate) fn start(&self, query: &Query, watched: bool) -> Result<Execution> {
        let settings = Settings { profiled: watched, ..query.settings(Instant::now())? };
        Execution::plan(&query.parsed, &query.options, &self.statistics, settings).lift()
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").field("len", &self.len()).finish_non_exhaustive()
    }
}
