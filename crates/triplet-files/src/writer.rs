//! Writes the file container: sections, a checksum per page, and a footer.

use std::io::Write;
use std::path::PathBuf;

use serde::Serialize;

use crate::mapped::{MAGIC, PAGE};
use crate::{Access, Disk, DiskFile, FileEntry, Result, Spool, StorageError};

const BUFFER: usize = 64 * PAGE;

/// Appends sections to a new file. Readers find them by their order.
pub struct FileWriter {
    name: String,
    path: PathBuf,
    file: Box<dyn DiskFile>,
    /// Starts on a page boundary.
    buffer: Vec<u8>,
    flushed: u64,
    checksums: Vec<u8>,
    section_ends: Vec<u64>,
}

impl FileWriter {
    pub(crate) fn create(
        disk: &dyn Disk,
        name: &str,
        path: PathBuf,
        access: Access,
    ) -> Result<Self> {
        Ok(Self {
            name: name.to_owned(),
            file: disk.create_with(&path, access).map_err(StorageError::io("create", &path))?,
            path,
            buffer: Vec::new(),
            flushed: 0,
            checksums: Vec::new(),
            section_ends: Vec::new(),
        })
    }

    /// Appends bytes to the current section.
    pub fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        while self.buffer.len() + bytes.len() >= BUFFER {
            let (head, rest) = bytes.split_at(BUFFER - self.buffer.len());
            self.buffer.extend_from_slice(head);
            self.flush()?;
            bytes = rest;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    /// Ends the current section; the next byte starts another.
    pub fn end_section(&mut self) {
        self.section_ends.push(self.flushed + self.buffer.len() as u64);
    }

    /// Writes the spooled bytes as one section.
    pub fn write_spool(&mut self, spool: Spool) -> Result<()> {
        let mut reader = spool.into_reader();
        while let Some(block) = reader.next_block()? {
            self.write(block)?;
        }
        self.end_section();
        Ok(())
    }

    /// Writes a small record as one section, for [`Section::record`](crate::Section::record).
    pub fn write_record(&mut self, record: &impl Serialize) -> Result<()> {
        let bytes = postcard::to_allocvec(record).map_err(|error| {
            StorageError::io("encode", &self.path)(std::io::Error::other(error))
        })?;
        self.write(&bytes)?;
        self.end_section();
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        for page in self.buffer.chunks(PAGE) {
            self.checksums.extend(crc32fast::hash(page).to_le_bytes());
        }
        self.file.write_all(&self.buffer).map_err(StorageError::io("write", &self.path))?;
        self.flushed += self.buffer.len() as u64;
        self.buffer.clear();
        Ok(())
    }

    /// Writes the checksums and the footer. The file is complete, and not yet synced.
    pub(crate) fn finish(mut self) -> Result<(FileEntry, Box<dyn DiskFile>)> {
        self.flush()?;
        let mut tail = self.checksums;
        let footer = tail.len();
        let of_checksums = crc32fast::hash(&tail);
        tail.extend(self.section_ends.iter().flat_map(|end| end.to_le_bytes()));
        tail.extend(self.flushed.to_le_bytes());
        tail.extend(of_checksums.to_le_bytes());
        tail.extend((self.section_ends.len() as u32).to_le_bytes());
        tail.extend(MAGIC);
        let digest = crc32fast::hash(&tail[footer..]);
        tail.extend(digest.to_le_bytes());
        self.file.write_all(&tail).map_err(StorageError::io("write", &self.path))?;
        let bytes = self.flushed + tail.len() as u64;
        Ok((FileEntry { name: self.name, bytes, digest }, self.file))
    }
}
