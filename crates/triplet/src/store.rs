//! A store: a folder, and the latest snapshot of it.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use oxrdf::{GraphNameRef, NamedNodeRef, NamedOrBlankNode, NamedOrBlankNodeRef, QuadRef, TermRef};
use tempfile::TempDir;
use triplet_files::{Disk, Folder, FolderWriter, OsDisk};

use crate::compaction::Compactor;
use crate::error::Lift;
use crate::head::Head;
use crate::{
    BulkLoader, Error, Explanation, LoadReport, Quads, Query, QueryResults, Result, Snapshot,
};

/// How long a writer waits for another to finish.
pub(crate) const PATIENCE: Duration = Duration::from_secs(10);

/// An RDF dataset in a folder. Clones are cheap and share it, across threads too.
///
/// Any number of processes may read a store while one writes to it. Each reading method here
/// takes a new [`snapshot`](Self::snapshot), so it sees the latest commit.
///
/// Dropping the last clone waits for a [compaction](Self::compact) that its writes have started.
#[derive(Clone)]
pub struct Store(Arc<Shared>);

struct Shared {
    compactor: Compactor,
    head: Arc<Head>,
    /// Last, so that the files are unmapped before they are removed.
    _temporary: Option<Temporary>,
}

/// A folder that is removed by the process that made it, and not by its forked children.
struct Temporary(TempDir, u32);

impl Drop for Temporary {
    fn drop(&mut self) {
        self.0.disable_cleanup(self.1 != std::process::id());
    }
}

impl Store {
    /// Opens the store in the folder `path`, or creates an empty one there. A folder that holds
    /// other files is refused.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("data.store");
    /// let store = triplet::Store::open(&path)?;
    /// assert!(store.is_empty()?);
    /// # Ok::<(), triplet::Error>(())
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::create(folder(path.as_ref())?, None)
    }

    /// As [`open`](Self::open), with every write going through `disk`, for tests that inject faults.
    #[doc(hidden)]
    pub fn open_on(path: impl AsRef<Path>, disk: Arc<dyn Disk>) -> Result<Self> {
        Self::create(Folder::new(folder(path.as_ref())?.path(), disk), None)
    }

    /// Opens the store in the folder `path`, which must exist. It writes nothing.
    pub fn open_existing(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(folder(path.as_ref())?, None)
    }

    /// An empty store in the system's temporary folder, removed with its last clone.
    pub fn temporary() -> Result<Self> {
        // Forked processes draw the same random names.
        let temporary = TempDir::with_prefix(format!("triplet-{}-", std::process::id()));
        let temporary = temporary.map_err(Error::io("create a temporary store"))?;
        Self::create(folder(temporary.path())?, Some(Temporary(temporary, std::process::id())))
    }

    fn create(folder: Folder, temporary: Option<Temporary>) -> Result<Self> {
        if folder.manifest().lift()?.is_none() {
            let mut writer = folder.lock(PATIENCE).lift()?;
            if writer.manifest().is_none() {
                triplet_loader::create_empty(&mut writer).lift()?;
            }
        }
        Self::new(folder, temporary)
    }

    fn new(folder: Folder, temporary: Option<Temporary>) -> Result<Self> {
        let head = Arc::new(Head::open(folder)?);
        Ok(Self(Arc::new(Shared { compactor: Compactor::default(), head, _temporary: temporary })))
    }

    /// The store's folder.
    pub fn path(&self) -> &Path {
        self.head().folder.path()
    }

    /// The store as of its latest commit, by any process.
    pub fn snapshot(&self) -> Result<Snapshot> {
        self.head().snapshot()
    }

    pub(crate) fn head(&self) -> &Arc<Head> {
        &self.0.head
    }

    pub(crate) fn compactor(&self) -> &Compactor {
        &self.0.compactor
    }

    /// The right to write, and the latest commit.
    pub(crate) fn writer(&self) -> Result<(FolderWriter, Snapshot)> {
        self.head().writer(PATIENCE)
    }

    /// Adds the statements of an RDF file. [`bulk_loader`](Self::bulk_loader) has the options.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<LoadReport> {
        self.bulk_loader().file(path).run()
    }

    /// Starts to describe a load.
    pub fn bulk_loader(&self) -> BulkLoader {
        BulkLoader::new(self.clone())
    }

    /// Answers a SPARQL query with the default options.
    pub fn query(&self, sparql: &str) -> Result<QueryResults> {
        self.execute(&Query::parse(sparql)?)
    }

    /// See [`Snapshot::execute`].
    pub fn execute(&self, query: &Query) -> Result<QueryResults> {
        self.snapshot()?.execute(query)
    }

    /// See [`Snapshot::explain`].
    pub fn explain(&self, query: &Query) -> Result<Explanation> {
        self.snapshot()?.explain(query)
    }

    /// See [`Snapshot::analyze`].
    pub fn analyze(&self, query: &Query) -> Result<Explanation> {
        self.snapshot()?.analyze(query)
    }

    /// See [`Snapshot::quads_for_pattern`].
    pub fn quads_for_pattern(
        &self,
        subject: Option<NamedOrBlankNodeRef<'_>>,
        predicate: Option<NamedNodeRef<'_>>,
        object: Option<TermRef<'_>>,
        graph: Option<GraphNameRef<'_>>,
    ) -> Result<Quads> {
        self.snapshot()?.quads_for_pattern(subject, predicate, object, graph)
    }

    /// See [`Snapshot::contains`].
    pub fn contains<'a>(&self, quad: impl Into<QuadRef<'a>>) -> Result<bool> {
        self.snapshot()?.contains(quad)
    }

    /// See [`Snapshot::named_graphs`].
    pub fn named_graphs(&self) -> Result<Vec<NamedOrBlankNode>> {
        self.snapshot()?.named_graphs()
    }

    /// How many quads it holds, in all graphs.
    pub fn len(&self) -> Result<u64> {
        Ok(self.snapshot()?.len())
    }

    /// Whether it holds no quad.
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.len()? == 0)
    }
}

/// The path is made absolute, so that the store survives a change of working directory.
fn folder(path: &Path) -> Result<Folder> {
    let absolute = std::path::absolute(path);
    let absolute = absolute.map_err(Error::io(&format!("use the path {path:?}")))?;
    Ok(Folder::new(absolute, Arc::new(OsDisk)))
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Store").field(&self.path()).finish()
    }
}
