//! Copying a store while it is in use.

use std::path::Path;
use std::sync::Arc;

use triplet_files::{Capture, Folder, OsDisk};

use crate::error::Lift;
use crate::{Result, Store};

impl Store {
    /// Copies the store as of its latest commit to the folder `path`, which must be empty or not
    /// exist. Others may write meanwhile, and do not wait. Every byte is checked against its
    /// checksum on the way, and when this returns the copy is on disk: a store like any other,
    /// and as private as this one. After an error nothing is left of it.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("backup.store");
    /// let store = triplet::Store::temporary()?;
    /// store.update("INSERT DATA { <p:ada> <p:name> 'Ada' }")?;
    /// store.backup(&path)?;
    /// assert_eq!(triplet::Store::open_existing(&path)?.len()?, 1);
    /// # Ok::<(), triplet::Error>(())
    /// ```
    pub fn backup(&self, path: impl AsRef<Path>) -> Result<()> {
        let folder = &self.head().folder;
        let capture = folder.open_current(|manifest| Capture::new(folder, manifest)).lift()?;
        capture.and_then(|it| it.copy_to(&Folder::new(path.as_ref(), Arc::new(OsDisk)))).lift()
    }
}
