//! Following a log that another thread or process may be writing.

use std::fs::Metadata;
use std::path::Path;

use super::file::{LogFile, Records};
use crate::access::identity;
use crate::lock::{LOCK, Lock};
use crate::watch::Watch;
use crate::{Folder, Manifest, Result};

/// The log of one generation, open for reading. It stays readable after the generation is removed.
#[derive(Debug)]
pub struct Log {
    folder: Folder,
    manifest: Manifest,
    file: LogFile,
    opened: Metadata,
    watch: Watch,
}

/// What has happened to a store since a reader got to some offset of its log.
#[derive(Debug)]
pub enum News {
    /// Nothing.
    Nothing,
    /// These records were committed; there is at least one.
    Records(Records),
    /// The log is no longer the store's, or a file has changed: read the manifest, and open what it names.
    Superseded,
}

impl Log {
    pub(crate) fn open(folder: &Folder, manifest: &Manifest) -> Result<Self> {
        let generation = manifest.generation;
        let file = LogFile::open(&folder.generation_path(generation), generation)?;
        let files = folder.files(manifest);
        let watch = Watch::new(manifest.files.iter().map(|entry| files.path(&entry.name)));
        let folder = folder.clone();
        let manifest = manifest.clone();
        Ok(Self { folder, manifest, opened: file.metadata()?, file, watch })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.file.path
    }

    /// What was committed after `offset`. If nothing was, this is as a rule one system call: a writer
    /// lengthens a log before it replaces the generation.
    pub fn news(&self, offset: u64) -> Result<News> {
        if self.watch.finds_change() {
            return Ok(News::Superseded);
        }
        match self.folder.disk.metadata(self.path()) {
            Ok(now) if identity(&now) != identity(&self.opened) => return Ok(News::Superseded),
            Ok(now) if now.len() == offset => return Ok(News::Nothing),
            Ok(_) => {}
            Err(_) => return Ok(News::Superseded),
        }
        if self.folder.existing_manifest()? != self.manifest {
            return Ok(News::Superseded);
        }
        Ok(self.file.committed(offset)?.into())
    }

    /// The same for the holder of the writer's lock, who knows the `current` manifest. The log is
    /// opened anew, which makes a network file system drop what it has cached.
    pub(crate) fn news_by_reading(&self, current: Option<&Manifest>, offset: u64) -> Result<News> {
        if current != Some(&self.manifest) || self.watch.finds_change() {
            return Ok(News::Superseded);
        }
        let generation = self.manifest.generation;
        let file = LogFile::open(&self.folder.generation_path(generation), generation)?;
        if identity(&file.metadata()?) != identity(&self.opened) {
            return Ok(News::Superseded);
        }
        Ok(file.committed(offset)?.into())
    }

    /// The committed records from `offset`, which is [`LOG_START`](crate::LOG_START) or the end of
    /// a record. It never waits for a writer.
    pub fn read(&self, offset: u64) -> Result<Records> {
        self.file.committed(offset)
    }
}

impl From<Records> for News {
    fn from(records: Records) -> Self {
        if records.is_empty() { Self::Nothing } else { Self::Records(records) }
    }
}

impl LogFile {
    fn committed(&self, offset: u64) -> Result<Records> {
        let mut mark = self.mark()?;
        if offset > mark {
            self.require(offset)?;
        }
        if self.reaches(mark.max(offset) + 1)? {
            let no_writer = Lock::share(&self.path.with_file_name(LOCK))?;
            mark = self.mark()?;
            if no_writer.is_some() && self.reaches(mark + 1)? {
                let records = self.records(offset..u64::MAX, mark)?;
                if records.end() > mark.max(offset) {
                    // Their writer may have died before its sync. Where a reader cannot sync, as
                    // on a read-only file system, there is nothing more that it can do.
                    let _ = self.file.sync_data();
                }
                return Ok(records);
            }
        }
        self.records(offset..mark, mark)
    }
}
