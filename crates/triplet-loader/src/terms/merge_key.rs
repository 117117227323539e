//! The current key of each run in a merge. There may be many runs, so long keys spill to disk.

use std::cmp::Ordering;
use std::fs::File;
use std::io::{self, Seek, Write};
use std::ops::Deref;
use std::path::Path;

use memmap2::{Mmap, MmapOptions};
use triplet_files::{Result, StorageError};

/// A key, in memory or mapped.
#[derive(Default)]
pub(super) struct MergeKey {
    bytes: Vec<u8>,
    mapped: Option<Box<Mmap>>,
}

impl MergeKey {
    /// The key in memory, to be changed into the next one.
    #[inline]
    pub(super) fn to_mut(&mut self) -> &mut Vec<u8> {
        if let Some(mapped) = self.mapped.take() {
            self.bytes = mapped.to_vec();
        }
        &mut self.bytes
    }
}

impl Deref for MergeKey {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        self.mapped.as_deref().map_or(&self.bytes[..], |mapped| &mapped[..])
    }
}

impl Ord for MergeKey {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self[..].cmp(&other[..])
    }
}

impl PartialOrd for MergeKey {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for MergeKey {
    fn eq(&self, other: &Self) -> bool {
        self[..] == other[..]
    }
}

impl Eq for MergeKey {}

/// A temporary file for the keys that have more than `longest` bytes.
pub(super) struct OverflowFile<'a> {
    folder: &'a Path,
    longest: usize,
    file: Option<File>,
}

impl<'a> OverflowFile<'a> {
    pub(super) fn new(folder: &'a Path, longest: usize) -> Self {
        Self { folder, longest, file: None }
    }

    /// Leaves `key` with no more than its share of memory.
    #[inline]
    pub(super) fn trim(&mut self, key: &mut MergeKey) -> Result<()> {
        if key.bytes.capacity() > self.longest {
            if key.bytes.len() > self.longest {
                let mapped = self.map(&std::mem::take(&mut key.bytes));
                let failure = StorageError::io("write a temporary file in", self.folder);
                key.mapped = Some(Box::new(mapped.map_err(failure)?));
            }
            key.bytes.shrink_to_fit();
        }
        Ok(())
    }

    #[cold]
    fn map(&mut self, bytes: &[u8]) -> io::Result<Mmap> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(self.folder)?),
        };
        let offset = file.stream_position()?;
        file.write_all(bytes)?;
        // SAFETY: the file has no name, and is only ever appended to, so these bytes never change.
        unsafe { MmapOptions::new().offset(offset).len(bytes.len()).map(&*file) }
    }
}
