//! The new id of each of the store's terms. It is a mapped file, as it grows with the store.

use std::fs::File;
use std::io::{BufWriter, IntoInnerError, Write};
use std::path::Path;

use memmap2::Mmap;
use triplet_dictionary::Id;
use triplet_files::{Result, StorageError};
use triplet_index::Snapshot;

const WRITE: &str = "write a temporary file in";

/// Takes the new ids. Those of the old dictionary's terms must come in order.
pub(super) struct IdMapWriter<'a> {
    file: BufWriter<File>,
    folder: &'a Path,
    /// How many ids are in the file.
    written: u64,
    /// The id after the old dictionary's, and the new ids of the terms from there on.
    end: Id,
    beyond: Vec<u64>,
}

impl<'a> IdMapWriter<'a> {
    pub(super) fn new(folder: &'a Path, existing: &Snapshot) -> Result<Self> {
        let file = tempfile::tempfile_in(folder).map_err(StorageError::io(WRITE, folder))?;
        let file = BufWriter::with_capacity(1 << 16, file);
        let end = existing.dictionary().end();
        let beyond = vec![0; (existing.end().0 - end.0) as usize];
        Ok(Self { file, folder, written: 0, end, beyond })
    }

    #[inline]
    pub(super) fn set(&mut self, old: Id, new: u64) -> Result<()> {
        match old.0.checked_sub(self.end.0) {
            Some(place) => self.beyond[place as usize] = new,
            None => self.fill_to(old).and_then(|()| self.push(new))?,
        }
        Ok(())
    }

    /// Terms that are dropped have no id.
    #[inline]
    fn fill_to(&mut self, old: Id) -> Result<()> {
        (self.written..old.0).try_for_each(|_| self.push(Id::NONE.0))
    }

    #[inline]
    fn push(&mut self, id: u64) -> Result<()> {
        self.written += 1;
        self.file.write_all(&id.to_le_bytes()).map_err(StorageError::io(WRITE, self.folder))
    }

    pub(super) fn finish(mut self) -> Result<IdMap> {
        self.fill_to(self.end)?;
        std::mem::take(&mut self.beyond).into_iter().try_for_each(|id| self.push(id))?;
        let file = self.file.into_inner().map_err(IntoInnerError::into_error);
        let file = file.map_err(StorageError::io(WRITE, self.folder))?;
        // SAFETY: the file has no name and this is its only handle, so nothing can change it.
        let map = unsafe { Mmap::map(&file) };
        map.map(IdMap).map_err(StorageError::io("map a temporary file in", self.folder))
    }
}

/// From old ids to new.
pub(crate) struct IdMap(Mmap);

impl IdMap {
    /// The new id, unless `old` was none of the store's or was dropped.
    #[inline]
    pub(crate) fn get(&self, old: Id) -> Option<u64> {
        let new = u64::from_le_bytes(*self.0.as_chunks().0.get(old.0 as usize)?);
        (new != 0 || old.is_none()).then_some(new)
    }
}
