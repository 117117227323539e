//! Describing and running a load.

use std::fmt;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use oxrdf::{GraphName, NamedNode};
use triplet_loader::{Input, Options};

use crate::error::Lift;
use crate::{Error, LoadProgress, LoadReport, RdfFormat, Result, Store};

/// Adds RDF files to a store in one commit: all of their statements, or on an error none.
///
/// Inputs may be compressed with gzip or zstd. A statement that is repeated counts once. Blank
/// node labels are scoped to their input.
///
/// ```
/// use triplet::{RdfFormat, Store};
///
/// let store = Store::temporary()?;
/// let data = "_:a <p:knows> _:b .\n_:a <p:knows> _:b .\n";
/// let loader = store.bulk_loader().memory(64 << 20).threads(2);
/// let report = loader.reader("friends", data.as_bytes(), RdfFormat::NTriples).run()?;
/// assert_eq!((report.statements, report.added), (2, 1));
/// # Ok::<(), triplet::Error>(())
/// ```
#[must_use = "nothing is loaded until `run` is called"]
pub struct BulkLoader {
    store: Store,
    inputs: Vec<Input>,
    format: Option<RdfFormat>,
    base_iri: Option<String>,
    options: Options,
}

impl BulkLoader {
    pub(crate) fn new(store: Store) -> Self {
        Self {
            store,
            inputs: Vec::new(),
            format: None,
            base_iri: None,
            options: Options::default(),
        }
    }

    /// Adds a file, whose format is that of its extension before any `.gz` or `.zst`: `.nt`, `.ttl`,
    /// `.trig`, or for RDF/XML `.rdf`, `.xml` or `.owl`. Any other means N-Quads.
    pub fn file(mut self, path: impl AsRef<Path>) -> Self {
        self.inputs.push(Input::file(path.as_ref()));
        self
    }

    /// Adds a stream. Errors call it `name`.
    pub fn reader(
        mut self,
        name: impl Into<String>,
        reader: impl Read + Send + 'static,
        format: RdfFormat,
    ) -> Self {
        self.inputs.push(Input::reader(name, Box::new(reader), format));
        self
    }

    /// Reads every input in this format, whatever it was added with or is called.
    pub fn format(mut self, format: RdfFormat) -> Self {
        self.format = Some(format);
        self
    }

    /// Resolves the relative IRIs of Turtle, TriG and RDF/XML against this, until an input sets a
    /// base of its own. The default is a file's `file:` URL, and for a stream none.
    pub fn base_iri(mut self, iri: impl Into<String>) -> Self {
        self.base_iri = Some(iri.into());
        self
    }

    /// Puts the statements of every input's default graph into this graph. Those that name a graph
    /// keep it.
    pub fn graph(mut self, name: impl Into<GraphName>) -> Self {
        self.options.graph = name.into();
        self
    }

    /// Stays within this many bytes by spilling to disk. The default is a share of the machine's.
    pub fn memory(mut self, bytes: usize) -> Self {
        self.options.memory = Some(bytes);
        self
    }

    /// Works on this many threads. The default is one for each core.
    pub fn threads(mut self, count: usize) -> Self {
        self.options.threads = Some(count.max(1));
        self
    }

    /// Calls `report` often, from one of the load's threads at a time.
    pub fn on_progress(mut self, report: impl Fn(LoadProgress) + Send + Sync + 'static) -> Self {
        self.options.progress = Some(Arc::new(report));
        self
    }

    /// Loads the inputs. When it returns, the commit is on disk.
    pub fn run(mut self) -> Result<LoadReport> {
        self.options.base_iri = self.base_iri.map(|iri| checked("base", &iri)).transpose()?;
        if let GraphName::NamedNode(name) = &self.options.graph {
            checked("graph", name.as_str())?;
        }
        if let Some(format) = self.format {
            self.inputs = self.inputs.into_iter().map(|input| input.with_format(format)).collect();
        }
        let mut writer = self.store.writer()?;
        let existing = self.store.snapshot()?;
        triplet_loader::load(&mut writer, existing.index(), self.inputs, &self.options).lift()
    }
}

fn checked(role: &str, iri: &str) -> Result<NamedNode> {
    NamedNode::new(iri).map_err(|error| {
        Error::InvalidArgument(format!("the {role} {iri:?} is not an absolute IRI: {error}"))
    })
}

impl fmt::Debug for BulkLoader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("BulkLoader");
        fields.field("store", &self.store).field("options", &self.options).finish_non_exhaustive()
    }
}
