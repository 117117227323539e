//! The new id of each of the store's terms. It is a mapped file, as it grows with the store.

use std::fs::File;
use std::io::{BufWriter, IntoInnerError, Write};
use std::path::Path;

use memmap2::Mmap;
use triplet_dictionary::Id;
use triplet_files::{Result, StorageError};

const WRITE: &str = "write a temporary file in";

/// Takes the new ids in the order of the old.
pub(super) struct RenumberingWriter<'a> {
    file: BufWriter<File>,
    folder: &'a Path,
}

impl<'a> RenumberingWriter<'a> {
    pub(super) fn new(folder: &'a Path) -> Result<Self> {
        let file = tempfile::tempfile_in(folder).map_err(StorageError::io(WRITE, folder))?;
        let mut writer = Self { file: BufWriter::with_capacity(1 << 16, file), folder };
        writer.push(Id::NONE.0)?;
        Ok(writer)
    }

    #[inline]
    pub(super) fn push(&mut self, id: u64) -> Result<()> {
        self.file.write_all(&id.to_le_bytes()).map_err(StorageError::io(WRITE, self.folder))
    }

    pub(super) fn finish(self) -> Result<Renumbering> {
        let file = self.file.into_inner().map_err(IntoInnerError::into_error);
        let file = file.map_err(StorageError::io(WRITE, self.folder))?;
        // SAFETY: the file has no name and this is its only handle, so nothing can change it.
        let map = unsafe { Mmap::map(&file) };
        map.map(Renumbering).map_err(StorageError::io("map a temporary file in", self.folder))
    }
}

/// From old ids to new.
pub(crate) struct Renumbering(Mmap);

impl Renumbering {
    /// The new id, unless `old` was none of the old dictionary's.
    #[inline]
    pub(crate) fn get(&self, old: Id) -> Option<u64> {
        self.0.as_chunks().0.get(old.0 as usize).map(|&bytes| u64::from_le_bytes(bytes))
    }
}
