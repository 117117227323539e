//! Following the latest commit of a folder, whichever process makes it.

use std::io;
use std::sync::{PoisonError, RwLock, RwLockWriteGuard};
use std::time::Duration;

use triplet_files::{Folder, FolderWriter, LOG_START, Log, Manifest, News, Records, StorageError};

use crate::error::Lift;
use crate::{Result, Snapshot};

/// A folder, and the latest snapshot of it that this process knows.
pub(crate) struct Head {
    pub(crate) folder: Folder,
    latest: RwLock<Latest>,
}

struct Latest {
    manifest: Manifest,
    log: Log,
    snapshot: Snapshot,
}

impl Latest {
    fn open(folder: &Folder) -> Result<Self> {
        folder.open_current(|manifest| Self::of(folder, manifest.clone())).lift()?
    }

    fn of(folder: &Folder, manifest: Manifest) -> Result<Self> {
        let snapshot = Snapshot::open(&folder.files(&manifest))?;
        let mut latest = Self { log: folder.log(&manifest).lift()?, manifest, snapshot };
        latest.replay(&latest.log.read(LOG_START).lift()?)?;
        Ok(latest)
    }

    fn replay(&mut self, records: &Records) -> Result<()> {
        let mut index = self.snapshot.index().clone();
        let malformed = |_| StorageError::corrupt(self.log.path(), "a record is malformed");
        records.iter().try_for_each(|record| index.replay(record)).map_err(malformed).lift()?;
        self.snapshot = self.snapshot.with(index, records.end());
        Ok(())
    }

    fn news(&self) -> Result<News> {
        self.log.news(self.snapshot.log_end).lift()
    }
}

impl Head {
    pub(crate) fn open(folder: Folder) -> Result<Self> {
        Ok(Self { latest: RwLock::new(Latest::open(&folder)?), folder })
    }

    /// The latest commit. If there has been none since the last call, this is one system call.
    pub(crate) fn snapshot(&self) -> Result<Snapshot> {
        let seen = self.latest.read().unwrap_or_else(PoisonError::into_inner);
        let (news, at) = (seen.news()?, (seen.manifest.generation, seen.snapshot.log_end));
        if matches!(news, News::Nothing) {
            return Ok(seen.snapshot.clone());
        }
        drop(seen);
        let mut latest = self.lock();
        let is_unmoved = at == (latest.manifest.generation, latest.snapshot.log_end);
        match if is_unmoved { news } else { latest.news()? } {
            News::Nothing => {}
            News::Records(records) => latest.replay(&records)?,
            News::Superseded => *latest = Latest::open(&self.folder)?,
        }
        Ok(latest.snapshot.clone())
    }

    /// Becomes the one writer. The snapshot stays the latest for as long as that lasts.
    pub(crate) fn writer(&self, patience: Duration) -> Result<(FolderWriter, Snapshot)> {
        // Locking would create a folder that has been removed, and replaying needs no lock.
        self.snapshot()?;
        let mut writer = self.folder.lock(patience).lift()?;
        self.catch_up(&mut writer).map(|snapshot| (writer, snapshot))
    }

    /// The latest commit for certain, which a [`snapshot`](Self::snapshot) on a network file system
    /// may lag behind.
    pub(crate) fn catch_up(&self, writer: &mut FolderWriter) -> Result<Snapshot> {
        let mut latest = self.lock();
        let mut news = writer.news(&latest.log, latest.snapshot.log_end).lift()?;
        if matches!(news, News::Superseded) {
            *latest = Latest::open(&self.folder)?;
            news = writer.news(&latest.log, latest.snapshot.log_end).lift()?;
        }
        match news {
            News::Nothing => {}
            News::Records(records) => latest.replay(&records)?,
            News::Superseded => {
                let error = io::Error::other("its files have changed under the writer's lock");
                return Err(StorageError::io("write to", self.folder.path())(error)).lift();
            }
        }
        Ok(latest.snapshot.clone())
    }

    /// Takes the snapshot that `writer` has just committed, which saves replaying its record.
    pub(crate) fn advance(&self, writer: &FolderWriter, snapshot: &Snapshot) {
        let mut latest = self.lock();
        if writer.manifest() == Some(&latest.manifest) && latest.snapshot.log_end < snapshot.log_end
        {
            latest.snapshot = snapshot.clone();
        }
    }

    fn lock(&self) -> RwLockWriteGuard<'_, Latest> {
        self.latest.write().unwrap_or_else(PoisonError::into_inner)
    }
}
