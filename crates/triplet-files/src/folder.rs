//! The store folder: creating it, reading its manifest, and locking it.

use std::ffi::OsStr;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::access::StoreAccess;
use crate::lock::{LOCK, Lock};
use crate::log::holds_records;
use crate::{
    Access, Disk, Fault, FolderWriter, GenerationFiles, Log, Manifest, OsDisk, Result, StorageError,
};

pub(crate) const MANIFEST: &str = "manifest";
pub(crate) const NEXT_MANIFEST: &str = "manifest.next";
pub(crate) const QUEUE: &str = "queue";
const GENERATION: &str = "generation-";
/// How a file system above the store's, such as a read-only root, may refuse a sync.
const UNSYNCABLE: [ErrorKind; 3] =
    [ErrorKind::InvalidInput, ErrorKind::ReadOnlyFilesystem, ErrorKind::Unsupported];

/// The folder of a store, which need not exist yet.
#[derive(Debug, Clone)]
pub struct Folder {
    path: PathBuf,
    pub(crate) disk: Arc<dyn Disk>,
}

impl Folder {
    /// Names a folder, touching nothing.
    pub fn new(path: impl Into<PathBuf>, disk: Arc<dyn Disk>) -> Self {
        Self { path: path.into(), disk }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The current manifest, or `None` if no generation has been committed here.
    pub fn manifest(&self) -> Result<Option<Manifest>> {
        let path = self.path.join(MANIFEST);
        match fs::read(&path) {
            Ok(bytes) => Manifest::decode(&bytes, &path).map(Some),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                // Records and later generations are only ever written under a manifest. So they
                // are somebody's data, which must not be taken for leftovers.
                let holds_data = self.generations().iter().any(|&number| number > 0)
                    || holds_records(&self.generation_path(0));
                match holds_data {
                    true if path.exists() => self.manifest(),
                    true => Err(StorageError::corrupt(&path, "the file is missing")),
                    false => Ok(None),
                }
            }
            Err(_) if self.path.is_file() => Err(self.not_a_store("it is a file, not a folder")),
            Err(error) => Err(StorageError::io("read", &path)(error)),
        }
    }

    /// The current manifest of a store that must exist.
    pub fn existing_manifest(&self) -> Result<Manifest> {
        self.manifest()?.ok_or_else(|| self.without_manifest())
    }

    /// Gives `open` the current manifest. A writer may remove that generation before its files are
    /// open, so a failure is final only if the manifest has not changed since.
    pub fn open_current<T, E>(
        &self,
        open: impl Fn(&Manifest) -> std::result::Result<T, E>,
    ) -> Result<std::result::Result<T, E>> {
        let mut manifest = self.existing_manifest()?;
        loop {
            let opened = open(&manifest);
            if opened.is_ok()
                || std::mem::replace(&mut manifest, self.existing_manifest()?) == manifest
            {
                return Ok(opened);
            }
        }
    }

    pub(crate) fn without_manifest(&self) -> StorageError {
        match self.path.exists() {
            true => self.not_a_store("the folder has no manifest"),
            false => self.not_a_store("the path does not exist"),
        }
    }

    /// Opens the log of the generation that `manifest` names.
    pub fn log(&self, manifest: &Manifest) -> Result<Log> {
        // The generation before is removed once the manifest is durable. Until then a reader sees
        // to that itself, if it can, so as not to show what a power failure would take back.
        if self.generations().iter().any(|&number| number < manifest.generation) {
            let _ = OsDisk.sync_folder(&self.path);
        }
        Log::open(self, manifest)
    }

    /// The files of the generation that `manifest` names.
    pub fn files(&self, manifest: &Manifest) -> GenerationFiles {
        let folder = self.generation_path(manifest.generation);
        GenerationFiles { folder, entries: manifest.files.clone() }
    }

    /// Becomes the one writer, waiting up to `patience` for another to finish. Creates the folder
    /// if need be, and removes what an interrupted writer left.
    pub fn lock(&self, patience: Duration) -> Result<FolderWriter> {
        self.lock_with(patience, None)
    }

    /// As [`lock`](Self::lock). New files get `access`, or else the store's own.
    pub(crate) fn lock_with(
        &self,
        patience: Duration,
        access: Option<StoreAccess>,
    ) -> Result<FolderWriter> {
        let manifest = self.manifest()?;
        if manifest.is_none() {
            self.create()?;
        }
        let access = access.unwrap_or_else(|| self.access(manifest.as_ref()));
        FolderWriter::new(self.clone(), self.take_lock(patience, access.files)?, access)
    }

    pub(crate) fn take_lock(&self, patience: Duration, access: Access) -> Result<Lock> {
        let began = Instant::now();
        let take = |name| {
            let left = patience.saturating_sub(began.elapsed());
            let lock = Lock::take(&self.path.join(name), left, access)?;
            lock.ok_or_else(|| StorageError::new(&self.path, Fault::Locked(patience)))
        };
        // Whoever waits holds the queue, so a writer that commits in a loop cannot get ahead.
        let _queue = take(QUEUE)?;
        match take(LOCK)? {
            lock if lock.is_removed() => Err(self.not_a_store("it has just been removed")),
            lock => Ok(lock),
        }
    }

    /// New files take after the manifest, and new generations after the current one. The first of
    /// each go to the owner of the folder.
    pub(crate) fn access(&self, manifest: Option<&Manifest>) -> StoreAccess {
        let own = || Access::of(&self.path).unwrap_or_default();
        let Some(manifest) = manifest else {
            let first = own().without_mode();
            return StoreAccess { files: first, folders: first };
        };
        StoreAccess {
            files: Access::of(&self.path.join(MANIFEST)).unwrap_or_default(),
            folders: Access::of(&self.generation_path(manifest.generation)).unwrap_or_else(own),
        }
    }

    /// Removes what an interrupted writer left in a store, as the next writer would.
    pub fn tidy(&self, patience: Duration) -> Result<()> {
        let current = self.existing_manifest()?.generation;
        if !self.leftovers(Some(current)).is_empty() {
            self.lock(patience)?;
        }
        Ok(())
    }

    /// The generations that are neither `current` nor being built, and an unfinished manifest.
    pub(crate) fn leftovers(&self, current: Option<u64>) -> Vec<PathBuf> {
        let mut numbers = self.generations();
        numbers.retain(|&number| Some(number) != current && !self.is_being_built(number));
        let mut paths: Vec<_> = numbers.iter().map(|&it| self.generation_path(it)).collect();
        paths.extend(Some(self.path.join(NEXT_MANIFEST)).filter(|path| path.exists()));
        paths
    }

    pub(crate) fn is_being_built(&self, generation: u64) -> bool {
        matches!(Lock::share(&self.generation_path(generation).join(LOCK)), Ok(None))
    }

    fn create(&self) -> Result<()> {
        let ours = |name: &OsStr| {
            [LOCK, QUEUE, MANIFEST, NEXT_MANIFEST, "lost+found"].iter().any(|own| name == *own)
                || generation_of(name).is_some()
        };
        if !self.names().iter().all(|name| ours(name)) {
            return Err(self.not_a_store("the folder holds other files"));
        }
        let absolute = std::path::absolute(&self.path);
        let absolute = absolute.map_err(StorageError::io("create", &self.path))?;
        let missing: Vec<_> = absolute.ancestors().take_while(|path| !path.exists()).collect();
        // An interrupted creation may have made the last folder that exists, and not synced its
        // name. It never did so in a folder that it cannot read.
        if let Some(parent) = absolute.ancestors().nth(missing.len() + 1)
            && fs::read_dir(parent).is_ok()
        {
            match self.disk.sync_folder(parent) {
                Err(error) if !UNSYNCABLE.contains(&error.kind()) => {
                    return Err(StorageError::io("sync", parent)(error));
                }
                _ => {}
            }
        }
        for path in missing.into_iter().rev() {
            match self.disk.create_folder(path) {
                Err(error) if error.kind() != ErrorKind::AlreadyExists => {
                    return Err(StorageError::io("create", path)(error));
                }
                _ => self.sync(path.parent().unwrap_or(path))?,
            }
        }
        Ok(())
    }

    pub(crate) fn sync(&self, path: &Path) -> Result<()> {
        self.disk.sync_folder(path).map_err(StorageError::io("sync", path))
    }

    pub(crate) fn names(&self) -> Vec<std::ffi::OsString> {
        let entries = fs::read_dir(&self.path).into_iter().flatten().flatten();
        entries.map(|entry| entry.file_name()).collect()
    }

    /// The numbers of the generations that have a folder, current or not.
    pub(crate) fn generations(&self) -> Vec<u64> {
        self.names().iter().filter_map(|name| generation_of(name)).collect()
    }

    pub(crate) fn generation_path(&self, number: u64) -> PathBuf {
        self.path.join(format!("{GENERATION}{number}"))
    }

    fn not_a_store(&self, reason: &'static str) -> StorageError {
        StorageError::new(&self.path, Fault::NotAStore(reason))
    }
}

fn generation_of(name: &OsStr) -> Option<u64> {
    name.to_str()?.strip_prefix(GENERATION)?.parse().ok()
}
