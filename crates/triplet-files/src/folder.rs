//! The store folder: reading its manifest, locking it, and committing a generation to it.

use std::ffi::OsStr;
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::{Disk, Fault, GenerationFiles, GenerationWriter, Manifest, Result, StorageError};

const MANIFEST: &str = "manifest";
const NEXT_MANIFEST: &str = "manifest.next";
const LOCK: &str = "lock";
const GENERATION: &str = "generation-";

/// The folder of a store, which need not exist yet.
#[derive(Debug, Clone)]
pub struct Folder {
    path: PathBuf,
    disk: Arc<dyn Disk>,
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
                // Generation 0 is empty, and a later one is only ever begun under a manifest. So
                // these are somebody's data, which must not be taken for leftovers.
                let holds_data = self.names().iter().any(|name| generation_of(name) > Some(0));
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
        self.manifest()?.ok_or_else(|| match self.path.exists() {
            true => self.not_a_store("the folder has no manifest"),
            false => self.not_a_store("the path does not exist"),
        })
    }

    /// The files of the generation that `manifest` names.
    pub fn files(&self, manifest: &Manifest) -> GenerationFiles {
        let folder = self.generation_path(manifest.generation);
        GenerationFiles { folder, entries: manifest.files.clone() }
    }

    /// Becomes the one writer, waiting up to `patience` for another to finish. Creates the folder
    /// if need be, and removes what an interrupted writer left.
    pub fn lock(&self, patience: Duration) -> Result<FolderWriter> {
        if self.manifest()?.is_none() {
            self.create()?;
        }
        let path = self.path.join(LOCK);
        let lock = File::options().create(true).append(true).open(&path);
        let lock = lock.map_err(StorageError::io("create", &path))?;
        let began = Instant::now();
        loop {
            match lock.try_lock() {
                Ok(()) => break,
                Err(TryLockError::WouldBlock) if began.elapsed() < patience => {
                    std::thread::sleep(Duration::from_millis(5));
                }
                Err(TryLockError::WouldBlock) => {
                    return Err(StorageError::new(&self.path, Fault::Locked));
                }
                Err(TryLockError::Error(error)) => {
                    return Err(StorageError::io("lock", &path)(error));
                }
            }
        }
        let writer = FolderWriter { manifest: self.manifest()?, folder: self.clone(), _lock: lock };
        writer.remove_leftovers();
        Ok(writer)
    }

    fn create(&self) -> Result<()> {
        let ours = |name: &OsStr| {
            [LOCK, MANIFEST, NEXT_MANIFEST, "lost+found"].iter().any(|own| name == *own)
                || generation_of(name).is_some()
        };
        if !self.names().iter().all(|name| ours(name)) {
            return Err(self.not_a_store("the folder holds other files"));
        }
        let absolute = std::path::absolute(&self.path);
        let absolute = absolute.map_err(StorageError::io("create", &self.path))?;
        let missing: Vec<_> = absolute.ancestors().take_while(|path| !path.exists()).collect();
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

    fn sync(&self, path: &Path) -> Result<()> {
        self.disk.sync_folder(path).map_err(StorageError::io("sync", path))
    }

    fn names(&self) -> Vec<std::ffi::OsString> {
        let entries = fs::read_dir(&self.path).into_iter().flatten().flatten();
        entries.map(|entry| entry.file_name()).collect()
    }

    fn generation_path(&self, number: u64) -> PathBuf {
        self.path.join(format!("{GENERATION}{number}"))
    }

    fn not_a_store(&self, reason: &'static str) -> StorageError {
        StorageError::new(&self.path, Fault::NotAStore(reason))
    }
}

fn generation_of(name: &OsStr) -> Option<u64> {
    name.to_str()?.strip_prefix(GENERATION)?.parse().ok()
}

/// The right to write to a store. The lock is the operating system's and ends with this value.
#[derive(Debug)]
pub struct FolderWriter {
    folder: Folder,
    manifest: Option<Manifest>,
    _lock: File,
}

impl FolderWriter {
    /// The current manifest, which nobody else can change.
    pub fn manifest(&self) -> Option<&Manifest> {
        self.manifest.as_ref()
    }

    /// Starts the next generation. The first of a store, number 0, must hold no data: without a
    /// manifest it counts as the leftover of an interrupted creation.
    pub fn begin(&self) -> Result<GenerationWriter> {
        let number = self.manifest.as_ref().map_or(0, |manifest| manifest.generation + 1);
        let path = self.folder.generation_path(number);
        GenerationWriter::begin(Arc::clone(&self.folder.disk), path, number)
    }

    /// Makes `generation` durable and current, then removes the one before it.
    pub fn commit(
        &mut self,
        mut generation: GenerationWriter,
        blank_scopes: u64,
    ) -> Result<Manifest> {
        let Folder { path: root, disk } = &self.folder;
        generation.sync()?;
        self.folder.sync(root)?;
        let files = generation.files().entries;
        let manifest = Manifest { generation: generation.number, blank_scopes, files };
        let next = root.join(NEXT_MANIFEST);
        let bytes = manifest.encode(&next)?;
        let mut file = disk.create(&next).map_err(StorageError::io("create", &next))?;
        file.write_all(&bytes).map_err(StorageError::io("write", &next))?;
        file.sync().map_err(StorageError::io("sync", &next))?;
        // From here a crash may leave either manifest, so both generations must survive a failure.
        generation.keep = true;
        disk.rename(&next, &root.join(MANIFEST)).map_err(StorageError::io("rename", &next))?;
        self.manifest = Some(manifest.clone());
        self.folder.sync(root)?;
        self.remove_leftovers();
        Ok(manifest)
    }

    /// Failures are left for the next writer: a leftover wastes room and harms nothing.
    fn remove_leftovers(&self) {
        let current = self.manifest.as_ref().map(|manifest| manifest.generation);
        let mut names = self.folder.names();
        names.retain(|name| {
            name == NEXT_MANIFEST || generation_of(name).is_some_and(|n| Some(n) != current)
        });
        // The manifest that was read may not be durable yet, if its writer died after the rename.
        if !names.is_empty() && self.folder.sync(&self.folder.path).is_ok() {
            for name in names {
                let _ = self.folder.disk.remove(&self.folder.path.join(name));
            }
        }
    }
}
