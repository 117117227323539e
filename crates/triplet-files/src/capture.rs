//! All the files of a store as of one commit, to check or to copy while others write.

use std::fs;
use std::io::{self, ErrorKind};
use std::time::Duration;

use crate::access::StoreAccess;
use crate::{
    Access, Folder, LOG_START, Manifest, MappedFile, Records, Result, StorageError, missing_folders,
};

/// A generation and its log, held open, so that a writer may remove them meanwhile.
#[derive(Debug)]
pub struct Capture {
    manifest: Manifest,
    /// In the manifest's order.
    files: Vec<MappedFile>,
    records: Records,
    /// That of the store's folder, and of what is in it.
    gate: Access,
    access: StoreAccess,
}

impl Capture {
    /// Maps the files anew, so no page counts as verified, and reads the log.
    pub fn new(folder: &Folder, manifest: &Manifest) -> Result<Self> {
        let generation = folder.files(manifest);
        let files =
            manifest.files.iter().map(|it| generation.open(&it.name)).collect::<Result<_>>()?;
        let records = folder.log(manifest)?.read(LOG_START)?;
        let gate = Access::of(folder.path()).unwrap_or_default();
        let access = folder.access(Some(manifest));
        Ok(Self { manifest: manifest.clone(), files, records, gate, access })
    }

    /// The log's records, which are verified.
    pub fn records(&self) -> &Records {
        &self.records
    }

    /// Checks every byte of the generation against its checksum.
    pub fn verify(&self) -> Result<()> {
        self.files.iter().try_for_each(|file| file.verified_bytes().map(drop))
    }

    /// Makes a store of it in a folder that is empty or absent, as private as the original. Its
    /// manifest comes last, so an unfinished copy is never taken for a store. A failure leaves
    /// nothing.
    pub fn copy_to(&self, folder: &Folder) -> Result<()> {
        if !folder.is_vacant() {
            return Err(taken(folder));
        }
        let made = missing_folders(folder.path());
        if let Err(error) = self.fill(folder) {
            folder.vacate();
            made.iter().for_each(|path| drop(fs::remove_dir(path)));
            return Err(error);
        }
        if let Ok(path) = folder.path().canonicalize() {
            let given = Access::of(&path).filter(|_| made.is_empty());
            given.map_or(self.gate, |it| it.within(self.gate)).give_to_folder(&path);
        }
        Ok(())
    }

    fn fill(&self, folder: &Folder) -> Result<()> {
        // The folder may be open to all meanwhile, or for good if it is somebody else's.
        let access = StoreAccess {
            files: self.access.files.within(self.gate),
            folders: self.access.folders.within(self.gate),
        };
        let mut writer = folder.lock_with(Duration::ZERO, Some(access))?;
        if writer.manifest().is_some() {
            return Err(taken(folder));
        }
        let generation = writer.begin_numbered(self.manifest.generation)?;
        for (entry, file) in self.manifest.files.iter().zip(&self.files) {
            generation.add_copy(entry, file.verified_bytes()?)?;
        }
        writer
            .commit_with_log(generation, self.manifest.blank_scopes, self.records.iter())
            .map(drop)
    }
}

fn taken(folder: &Folder) -> StorageError {
    let error = io::Error::new(ErrorKind::AlreadyExists, "it is not an empty folder");
    StorageError::io("write a backup to", folder.path())(error)
}
