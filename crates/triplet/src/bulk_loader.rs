//! Describing and running a load.

use std::fmt;
use std::io::{ErrorKind, Read, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

use oxrdf::{GraphName, NamedNode};
use triplet_loader::{Input, Options};

use crate::error::Lift;
use crate::{
    CancellationToken, Encoding, Error, LoadProgress, LoadReport, RdfFormat, Result, Store,
    SyntaxError,
};

/// Adds RDF files to a store in one commit: all of their statements, or on an error none.
///
/// Inputs may be compressed with gzip, bzip2, xz or zstd. A statement that is repeated counts
/// once. Blank node labels are scoped to their input.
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

    /// Adds a file, or every file under a folder. The format is that of the extension, or else of
    /// the content.
    pub fn file(mut self, path: impl AsRef<Path>) -> Self {
        self.inputs.push(Input::file(path.as_ref()));
        self
    }

    /// Adds a stream. Errors call it `name`. With `None` for a format, the content decides.
    pub fn reader(
        mut self,
        name: impl Into<String>,
        reader: impl Read + Send + 'static,
        format: impl Into<Option<RdfFormat>>,
    ) -> Self {
        self.inputs.push(Input::reader(name, Box::new(reader), format));
        self
    }

    /// Reads every input in this format, whatever it was added with or is called.
    pub fn format(mut self, format: RdfFormat) -> Self {
        self.format = Some(format);
        self
    }

    /// Resolves relative IRIs against this, until an input sets a base of its own. Without a base,
    /// a relative IRI is an error.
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

    /// Reads inputs that have no byte-order mark in this encoding. The default is UTF-8, or what
    /// XML declares.
    pub fn encoding(mut self, encoding: Encoding) -> Self {
        self.options.encoding = Some(encoding);
        self
    }

    /// Keeps IRIs and language tags that are readable but invalid, exactly as they are.
    pub fn lenient(mut self, lenient: bool) -> Self {
        self.options.lenient = lenient;
        self
    }

    /// Leaves out each malformed line of N-Triples and N-Quads, and each malformed statement of
    /// Turtle and TriG. The report counts the lines. An input that cannot be read to its end is
    /// still an error.
    ///
    /// ```
    /// let data = "<p:a> <p:b> <p:c> .\n<p:a> <p:b> \"unclosed .\n";
    /// let loader = triplet::Store::temporary()?.bulk_loader().skip_errors(true);
    /// let loader = loader.on_skipped(|error| assert_eq!(error.line, 2));
    /// let report = loader.reader("data", data.as_bytes(), None).run()?;
    /// assert_eq!((report.added, report.skipped), (1, 1));
    /// # Ok::<(), triplet::Error>(())
    /// ```
    pub fn skip_errors(mut self, skip: bool) -> Self {
        self.options.skip_errors = skip;
        self
    }

    /// Skips errors, and writes the skipped lines here in the order of the inputs. It is flushed
    /// before the commit.
    pub fn rejects(mut self, writer: impl Write + Send + 'static) -> Self {
        self.options.rejects = Some(Arc::new(Mutex::new(writer)));
        self.skip_errors(true)
    }

    /// Calls `report` with each error that is skipped, in the order of the inputs.
    pub fn on_skipped(mut self, report: impl Fn(SyntaxError) + Send + Sync + 'static) -> Self {
        self.options.on_skipped = Some(Arc::new(move |error| report(SyntaxError::of_input(error))));
        self
    }

    /// Calls `report` with the name of what is left out because it is not RDF: a file in a folder,
    /// a key of JSON-LD that no context maps, or an external DTD.
    ///
    /// JSON-LD also leaves out each statement with an invalid IRI or language tag. Unless it can be
    /// reported here, such a statement fails the load.
    pub fn on_ignored(mut self, report: impl Fn(String) + Send + Sync + 'static) -> Self {
        self.options.on_ignored = Some(Arc::new(report));
        self
    }

    /// Spills into this folder. The default is the store's.
    pub fn temp_dir(mut self, folder: impl AsRef<Path>) -> Self {
        self.options.temp_dir = Some(folder.as_ref().into());
        self
    }

    /// Stays within this many bytes by spilling to disk. See also [the default](crate::default_memory).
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

    /// Ends the load with [`Error::Cancelled`] once the token is cancelled, unless its commit has
    /// begun. The store is then as it was.
    pub fn cancellation(mut self, token: CancellationToken) -> Self {
        self.options.cancelled = Some(token.0);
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
        let token = self.options.cancelled.clone().map(CancellationToken);
        let is_cancelled = || token.as_ref().is_some_and(|token| token.is_cancelled());
        let (mut writer, existing) = self.store.writer()?;
        let report =
            triplet_loader::load(&mut writer, existing.index(), self.inputs, &self.options);
        let report = report.lift().map_err(|error| match error {
            Error::Io { error, .. } if error.kind() == ErrorKind::Interrupted && is_cancelled() => {
                Error::Cancelled
            }
            other => other,
        })?;
        drop(existing);
        if let Ok(latest) = self.store.head().catch_up(&mut writer) {
            self.store.compactor().after_write(
                self.store.head(),
                writer,
                latest,
                self.options.memory,
            );
        }
        Ok(report)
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
