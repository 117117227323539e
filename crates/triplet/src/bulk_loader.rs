//! Describing and running a load.

use std::fmt;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use triplet_loader::{Input, Options};

use crate::error::Lift;
use crate::{LoadProgress, LoadReport, RdfFormat, Result, Store};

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
    options: Options,
}

impl BulkLoader {
    pub(crate) fn new(store: Store) -> Self {
        Self { store, inputs: Vec::new(), options: Options::default() }
    }

    /// Adds a file, whose extension gives its format.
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
    pub fn run(self) -> Result<LoadReport> {
        let mut writer = self.store.writer()?;
        let existing = self.store.snapshot()?;
        triplet_loader::load(&mut writer, existing.index(), self.inputs, &self.options).lift()
    }
}

impl fmt::Debug for BulkLoader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("BulkLoader");
        fields.field("store", &self.store).field("options", &self.options).finish_non_exhaustive()
    }
}
