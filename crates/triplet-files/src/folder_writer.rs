//! The one writer of a store: it commits records to the log, and generations to the folder.

use std::io;
use std::sync::Arc;

use crate::access::StoreAccess;
use crate::folder::{MANIFEST, NEXT_MANIFEST};
use crate::lock::Lock;
use crate::log::{self, LogWriter};
use crate::{Folder, GenerationWriter, Log, Manifest, News, Result, StorageError};

/// The right to write to a store. The lock is the operating system's and ends with this value.
#[derive(Debug)]
pub struct FolderWriter {
    folder: Folder,
    manifest: Option<Manifest>,
    lock: Lock,
    access: StoreAccess,
    /// How far its user has read the log, if that is known. What it commits builds on just that.
    read_to: Option<u64>,
}

impl FolderWriter {
    pub(crate) fn new(folder: Folder, lock: Lock, access: StoreAccess) -> Result<Self> {
        let writer = Self { manifest: folder.manifest()?, folder, lock, access, read_to: None };
        writer.remove_leftovers()?;
        Ok(writer)
    }

    /// The current manifest, which nobody else can change.
    pub fn manifest(&self) -> Option<&Manifest> {
        self.manifest.as_ref()
    }

    /// What was committed to `log` after `offset`. Unlike [`Log::news`], this trusts no `stat`, so
    /// it misses nothing.
    pub fn news(&mut self, log: &Log, offset: u64) -> Result<News> {
        let news = log.news_by_reading(self.manifest.as_ref(), offset)?;
        self.read_to = match &news {
            News::Nothing => Some(offset),
            News::Records(records) => Some(records.end()),
            News::Superseded => None,
        };
        Ok(news)
    }

    /// Commits a record to the current generation's log, and tells the offset at which it ends.
    /// When this returns it is durable, and no reader saw it before it was. After an error the log
    /// is as it was, unless the disk also refused to take the record back.
    pub fn append(&mut self, record: &[u8]) -> Result<u64> {
        if self.lock.is_inherited() {
            let error = io::Error::other("the transaction was begun before a fork, by the parent");
            return Err(StorageError::io("commit to", self.folder.path())(error));
        }
        let log = self.log()?;
        if log.is_empty() {
            // Whoever created the store may have died before it made the manifest durable.
            self.folder.sync(self.folder.path())?;
        }
        log.append(record).inspect(|&end| self.read_to = Some(end))
    }

    fn log(&self) -> Result<LogWriter> {
        let number = self.current().ok_or_else(|| self.folder.without_manifest())?;
        let path = self.folder.generation_path(number);
        let log = LogWriter::open(&*self.folder.disk, &path, number, self.access.files)?;
        if self.read_to.is_some_and(|end| end != log.end()) {
            let cause = "its log has changed under the writer's lock, so locks do not work here";
            return Err(StorageError::io("commit to", self.folder.path())(io::Error::other(cause)));
        }
        Ok(log)
    }

    fn current(&self) -> Option<u64> {
        self.manifest.as_ref().map(|manifest| manifest.generation)
    }

    /// Starts the next generation. The first of a store, number 0, must hold no data: without a
    /// manifest it counts as the leftover of an interrupted creation.
    ///
    /// It may outlive this writer, so that others commit records while it is built. A later writer
    /// can commit it as long as it [follows](Self::is_followed_by) the current generation.
    pub fn begin(&self) -> Result<GenerationWriter> {
        if self.current() == Some(0) {
            // No later generation may outlast a first manifest that was not synced.
            self.folder.sync(self.folder.path())?;
        }
        let taken = self.folder.generations().into_iter().max();
        self.begin_numbered(self.current().map_or(0, |current| taken.unwrap_or(0).max(current) + 1))
    }

    pub(crate) fn begin_numbered(&self, number: u64) -> Result<GenerationWriter> {
        let path = self.folder.generation_path(number);
        let disk = Arc::clone(&self.folder.disk);
        GenerationWriter::begin(disk, path, number, self.manifest.clone(), self.access)
    }

    /// Whether `generation` was begun under the generation that is current now.
    pub fn is_followed_by(&self, generation: &GenerationWriter) -> bool {
        generation.predecessor == self.manifest
    }

    /// Whether anybody, in any process, has begun a generation and is still at work on it.
    pub fn is_generation_under_way(&self) -> bool {
        let mut numbers = self.folder.generations().into_iter();
        numbers.any(|number| Some(number) > self.current() && self.folder.is_being_built(number))
    }

    /// Makes `generation` durable and current, with an empty log, then removes the one before it.
    pub fn commit(&mut self, generation: GenerationWriter, blank_scopes: u64) -> Result<Manifest> {
        self.commit_with_log(generation, blank_scopes, [])
    }

    /// As [`commit`](Self::commit), and the new log starts with `records`.
    pub fn commit_with_log<'a>(
        &mut self,
        mut generation: GenerationWriter,
        blank_scopes: u64,
        records: impl IntoIterator<Item = &'a [u8]>,
    ) -> Result<Manifest> {
        let root = self.folder.path();
        let disk = &self.folder.disk;
        if !self.is_followed_by(&generation) {
            let error = io::Error::other("another generation was committed meanwhile");
            return Err(StorageError::io("commit", generation.path())(error));
        }
        log::create(&**disk, generation.path(), generation.number, records, self.access.files)?;
        generation.sync()?;
        self.folder.sync(root)?;
        let files = generation.files().entries;
        let manifest = Manifest { generation: generation.number, blank_scopes, files };
        let next = root.join(NEXT_MANIFEST);
        let bytes = manifest.encode(&next)?;
        let file = disk.create_with(&next, self.access.files);
        let mut file = file.map_err(StorageError::io("create", &next))?;
        file.write_all(&bytes).map_err(StorageError::io("write", &next))?;
        file.sync().map_err(StorageError::io("sync", &next))?;
        if self.manifest.is_some() {
            self.log()?.alert_readers()?;
        }
        // From here a crash may leave either manifest, so both generations must survive a failure.
        generation.keep = true;
        disk.rename(&next, &root.join(MANIFEST)).map_err(StorageError::io("rename", &next))?;
        self.manifest = Some(manifest.clone());
        self.read_to = None;
        self.folder.sync(root)?;
        let _ = self.remove_leftovers();
        Ok(manifest)
    }

    /// What cannot be removed is left for the next writer: it wastes room and harms nothing.
    fn remove_leftovers(&self) -> Result<()> {
        let paths = self.folder.leftovers(self.current());
        if !paths.is_empty() {
            // The manifest that was read is not durable yet if its writer died after the rename.
            self.folder.sync(self.folder.path())?;
        }
        for path in paths {
            let _ = self.folder.disk.remove(&path);
        }
        Ok(())
    }
}
