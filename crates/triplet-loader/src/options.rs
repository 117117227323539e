//! The settings of a load.

use std::fmt;
use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use oxrdf::{GraphName, NamedNode};

use crate::{Encoding, Malformed, Progress};

pub(crate) type Callback<T> = Arc<dyn Fn(T) + Send + Sync>;

/// How to load. Its callbacks are called from any of the load's threads, but from one at a time.
#[derive(Clone, Default)]
pub struct Options {
    /// Bytes of memory to stay within, by spilling to disk. If unset, [`default_memory`](crate::default_memory).
    pub memory: Option<usize>,
    /// For statements that are to be held in memory: the bytes that they and their terms may take.
    pub room: Option<usize>,
    /// How many threads to work on. If unset, one for each core.
    pub threads: Option<usize>,
    /// Where to spill. If unset, the store's folder.
    pub temp_dir: Option<PathBuf>,
    /// What relative IRIs resolve against. If unset, they are errors.
    pub base_iri: Option<NamedNode>,
    /// The graph that takes the statements of the inputs' default graphs.
    pub graph: GraphName,
    /// The encoding of inputs that have no byte-order mark. If unset, UTF-8 or what XML declares.
    pub encoding: Option<Encoding>,
    /// Whether to keep IRIs and language tags that are readable but invalid.
    pub lenient: bool,
    /// Whether to skip malformed lines, and in Turtle and TriG the statements that they are in.
    pub skip_errors: bool,
    /// Takes the skipped lines, in the order of the inputs.
    pub rejects: Option<Arc<Mutex<dyn Write + Send>>>,
    /// Called with each error that is skipped, in the order of the inputs.
    pub on_skipped: Option<Callback<Malformed>>,
    /// Called with the name of what is left out because it is not RDF: a file in a folder, or
    /// what JSON-LD's algorithms drop. If unset, a JSON-LD statement with an invalid term is an
    /// error.
    pub on_ignored: Option<Callback<String>>,
    /// Called often.
    pub progress: Option<Callback<Progress>>,
    /// Fails the load once it is set, unless the commit has begun.
    pub cancelled: Option<Arc<AtomicBool>>,
    /// Likewise once this time has passed.
    pub deadline: Option<Instant>,
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Options");
        fields.field("memory", &self.memory).field("threads", &self.threads);
        fields.field("temp_dir", &self.temp_dir).field("encoding", &self.encoding);
        fields.field("lenient", &self.lenient).field("skip_errors", &self.skip_errors);
        fields.field("base_iri", &self.base_iri).field("graph", &self.graph).finish_non_exhaustive()
    }
}
