//! A store: a folder, and the latest snapshot of it.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use oxrdf::{GraphNameRef, NamedNodeRef, NamedOrBlankNodeRef, TermRef};
use tempfile::TempDir;
use triplet_files::{Folder, FolderWriter, Manifest, OsDisk};

use crate::error::Lift;
use crate::{
    BulkLoader, Error, Explanation, LoadReport, Quads, Query, QueryResults, Result, Snapshot,
};

/// How long a writer waits for another to finish.
const PATIENCE: Duration = Duration::from_secs(10);

/// An RDF dataset in a folder. Clones are cheap and share it, across threads too.
///
/// Any number of processes may read a store while one writes to it. Each reading method here
/// takes a new [`snapshot`](Self::snapshot), so it sees the latest commit.
#[derive(Clone)]
pub struct Store(Arc<Shared>);

struct Shared {
    folder: Folder,
    latest: Mutex<(Manifest, Snapshot)>,
    /// Last, so that the files are unmapped before they are removed.
    _temporary: Option<TempDir>,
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

    /// Opens the store in the folder `path`, which must exist. It writes nothing.
    pub fn open_existing(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(folder(path.as_ref())?, None)
    }

    /// An empty store in the system's temporary folder, removed with its last clone.
    pub fn temporary() -> Result<Self> {
        let temporary = TempDir::with_prefix("triplet-");
        let temporary = temporary.map_err(Error::io("create a temporary store"))?;
        Self::create(folder(temporary.path())?, Some(temporary))
    }

    fn create(folder: Folder, temporary: Option<TempDir>) -> Result<Self> {
        if folder.manifest().lift()?.is_none() {
            let mut writer = folder.lock(PATIENCE).lift()?;
            if writer.manifest().is_none() {
                triplet_loader::create_empty(&mut writer).lift()?;
            }
        }
        Self::new(folder, temporary)
    }

    fn new(folder: Folder, temporary: Option<TempDir>) -> Result<Self> {
        let latest = Mutex::new(map(&folder, folder.existing_manifest().lift()?)?);
        Ok(Self(Arc::new(Shared { folder, latest, _temporary: temporary })))
    }

    /// The store's folder.
    pub fn path(&self) -> &Path {
        self.0.folder.path()
    }

    /// The store as of its latest commit, by any process.
    pub fn snapshot(&self) -> Result<Snapshot> {
        let manifest = self.0.folder.existing_manifest().lift()?;
        let mut latest = self.0.latest.lock().unwrap_or_else(PoisonError::into_inner);
        if latest.0 != manifest {
            *latest = map(&self.0.folder, manifest)?;
        }
        Ok(latest.1.clone())
    }

    pub(crate) fn writer(&self) -> Result<FolderWriter> {
        self.0.folder.lock(PATIENCE).lift()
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

/// A writer may commit, and remove the generation, between the manifest being read and its files
/// being opened. A failure is final only if the manifest has not changed since.
fn map(folder: &Folder, mut manifest: Manifest) -> Result<(Manifest, Snapshot)> {
    loop {
        let error = match Snapshot::open(folder, &manifest) {
            Ok(snapshot) => return Ok((manifest, snapshot)),
            Err(error) => error,
        };
        let before = std::mem::replace(&mut manifest, folder.existing_manifest().lift()?);
        if before == manifest {
            return Err(error);
        }
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Store").field(&self.path()).finish()
    }
}
