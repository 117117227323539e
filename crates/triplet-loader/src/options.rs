//! The settings of a load.

use std::fmt;
use std::sync::Arc;

use oxrdf::{GraphName, NamedNode};

use crate::Progress;

/// How to load.
#[derive(Clone, Default)]
pub struct Options {
    /// Bytes of memory to stay within, by spilling to disk. If unset, [`default_memory`](crate::default_memory).
    pub memory: Option<usize>,
    /// How many threads to work on. If unset, one for each core.
    pub threads: Option<usize>,
    /// What relative IRIs resolve against. If unset, a file's own URL.
    pub base_iri: Option<NamedNode>,
    /// The graph that takes the statements of the inputs' default graphs.
    pub graph: GraphName,
    /// Called often, from any of the load's threads but from one at a time.
    pub progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Options");
        fields.field("memory", &self.memory).field("threads", &self.threads);
        fields.field("base_iri", &self.base_iri).field("graph", &self.graph).finish_non_exhaustive()
    }
}
