//! All the files of a store as of one commit, to check or to copy while others write.

use std::io::{self, ErrorKind};
use std::time::Duration;

use crate::{Folder, LOG_START, Manifest, MappedFile, Records, Result, StorageError};

/// A generation and its log, held open, so that a writer may remove them meanwhile.
#[derive(Debug)]
pub struct Capture {
    manifest: Manifest,
    /// In the manifest's order.
    files: Vec<MappedFile>,
    records: Records,
}

impl Capture {
    /// Maps the files anew, so no page counts as verified, and reads the log.
    pub fn new(folder: &Folder, manifest: &Manifest) -> Result<Self> {
        let generation = folder.files(manifest);
        let files =
            manifest.files.iter().map(|it| generation.open(&it.name)).collect::<Result<_>>()?;
        let records = folder.log(manifest)?.read(LOG_START)?;
        Ok(Self { manifest: manifest.clone(), files, records })
    }

    /// The log's records, which are verified.
    pub fn records(&self) -> &Records {
        &self.records
    }

    /// Checks every byte of the generation against its checksum.
    pub fn verify(&self) -> Result<()> {
        self.files.iter().try_for_each(|file| file.verified_bytes().map(drop))
    }

    /// Makes a store of it in a folder that is empty or absent. Its manifest comes last, so an
    /// unfinished copy is never taken for a store.
    pub fn copy_to(&self, folder: &Folder) -> Result<()> {
        let taken = || {
            let error = io::Error::new(ErrorKind::AlreadyExists, "it is not an empty folder");
            StorageError::io("write a backup to", folder.path())(error)
        };
        if !folder.is_vacant() {
            return Err(taken());
        }
        let mut writer = folder.lock(Duration::ZERO)?;
        if writer.manifest().is_some() {
            return Err(taken());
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
