//! The set of files that make one generation, while it is written and once it is.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::access::StoreAccess;
use crate::lock::{LOCK, Lock};
use crate::{
    Access, Disk, DiskFile, FileEntry, FileWriter, Manifest, MappedFile, Result, StorageError,
};

/// The finished files of a generation, by name.
#[derive(Debug, Clone)]
pub struct GenerationFiles {
    pub(crate) folder: PathBuf,
    pub(crate) entries: Vec<FileEntry>,
}

impl GenerationFiles {
    /// Whether the generation has a file of this name.
    pub fn contains(&self, name: &str) -> bool {
        self.entries.iter().any(|entry| entry.name == name)
    }

    /// Names and sizes of the files.
    pub fn entries(&self) -> &[FileEntry] {
        &self.entries
    }

    /// Where the file of this name is.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// Maps one of the files.
    pub fn open(&self, name: &str) -> Result<MappedFile> {
        let path = self.path(name);
        match self.entries.iter().find(|entry| entry.name == name) {
            Some(entry) => MappedFile::open(path, entry),
            None => Err(StorageError::corrupt(&path, "the manifest does not list it")),
        }
    }
}

/// Each file has a lock of its own, so that syncing one does not hold up adding another.
type Finished = Vec<(FileEntry, Arc<Mutex<Box<dyn DiskFile>>>)>;

/// A generation being built, by any number of threads. Dropped uncommitted, it is removed.
pub struct GenerationWriter {
    disk: Arc<dyn Disk>,
    folder: PathBuf,
    access: Access,
    finished: Mutex<Finished>,
    pub(crate) number: u64,
    /// The manifest under which it was begun.
    pub(crate) predecessor: Option<Manifest>,
    pub(crate) keep: bool,
    /// Tells writers that this is no leftover.
    lock: Option<Lock>,
}

impl GenerationWriter {
    pub(crate) fn begin(
        disk: Arc<dyn Disk>,
        folder: PathBuf,
        number: u64,
        predecessor: Option<Manifest>,
        StoreAccess { files: access, folders }: StoreAccess,
    ) -> Result<Self> {
        disk.create_folder(&folder).map_err(StorageError::io("create", &folder))?;
        folders.give_to_folder(&folder);
        let finished = Mutex::default();
        let mut writer =
            Self { disk, folder, access, finished, number, predecessor, keep: false, lock: None };
        writer.lock = Lock::take(&writer.folder.join(LOCK), Duration::ZERO, access)?;
        Ok(writer)
    }

    /// The generation's folder.
    pub fn path(&self) -> &Path {
        &self.folder
    }

    /// Starts a file.
    pub fn create(&self, name: &str) -> Result<FileWriter> {
        FileWriter::create(&*self.disk, name, self.folder.join(name), self.access)
    }

    /// Completes a file and adds it to the generation.
    pub fn add(&self, file: FileWriter) -> Result<()> {
        let (entry, file) = file.finish()?;
        self.finished().push((entry, Arc::new(Mutex::new(file))));
        Ok(())
    }

    /// Adds a copy of another generation's file.
    pub(crate) fn add_copy(&self, entry: &FileEntry, bytes: &[u8]) -> Result<()> {
        let path = self.folder.join(&entry.name);
        let file = self.disk.create_with(&path, self.access);
        let mut file = file.map_err(StorageError::io("create", &path))?;
        file.write_all(bytes).map_err(StorageError::io("write", &path))?;
        self.finished().push((entry.clone(), Arc::new(Mutex::new(file))));
        Ok(())
    }

    /// The files added so far, which can be read while others are still being written.
    pub fn files(&self) -> GenerationFiles {
        let mut entries: Vec<_> = self.finished().iter().map(|(entry, _)| entry.clone()).collect();
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        GenerationFiles { folder: self.folder.clone(), entries }
    }

    /// Makes the files added so far durable. A commit does this too; calling it earlier lets the
    /// disk work while the processor does.
    pub fn sync(&self) -> Result<()> {
        let finished = self.finished().clone();
        for (entry, file) in finished {
            let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
            file.sync().map_err(StorageError::io("sync", &self.folder.join(&entry.name)))?;
        }
        self.disk.sync_folder(&self.folder).map_err(StorageError::io("sync", &self.folder))
    }

    fn finished(&self) -> MutexGuard<'_, Finished> {
        self.finished.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for GenerationWriter {
    fn drop(&mut self) {
        if !self.keep {
            self.finished().clear();
            // What cannot be removed now is removed by the next writer.
            let _ = self.disk.remove(&self.folder);
        }
    }
}
