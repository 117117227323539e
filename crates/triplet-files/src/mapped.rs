//! Reads the file container through a memory map, verifying each page on its first use.

use std::fs::File;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use byteorder::{ByteOrder, LE};
use memmap2::Mmap;
use serde::de::DeserializeOwned;

use crate::{FileEntry, Result, StorageError};

pub(crate) const PAGE: usize = 4096;
pub(crate) const MAGIC: [u8; 4] = *b"TrpT";
/// Payload length, checksum of the checksums, section count, magic, digest.
const TRAILER: usize = 8 + 4 + 4 + 4 + 4;

#[derive(Debug)]
struct Pages {
    path: PathBuf,
    map: Mmap,
    payload: usize,
    /// One bit a page. The bytes never change, so no ordering is needed.
    verified: Box<[AtomicU64]>,
}

impl Pages {
    #[inline(always)]
    fn is_verified(&self, page: usize) -> bool {
        self.verified[page / 64].load(Relaxed) >> (page % 64) & 1 == 1
    }

    #[inline(never)]
    fn verify(&self, first: usize, last: usize) -> Result<()> {
        for page in (first..=last).filter(|&page| !self.is_verified(page)) {
            let start = page * PAGE;
            let bytes = &self.map[start..self.payload.min(start + PAGE)];
            if crc32fast::hash(bytes) != LE::read_u32(&self.map[self.payload + 4 * page..]) {
                let detail = format!("the page at byte {start} does not match its checksum");
                return Err(StorageError::corrupt(&self.path, detail));
            }
            self.verified[page / 64].fetch_or(1 << (page % 64), Relaxed);
        }
        Ok(())
    }
}

/// An open file, which hands out its sections in the order they were written.
#[derive(Debug)]
pub struct MappedFile {
    pages: Arc<Pages>,
    section_ends: std::vec::IntoIter<usize>,
    position: usize,
}

impl MappedFile {
    /// Maps the file and reads its footer alone.
    pub(crate) fn open(path: PathBuf, expected: &FileEntry) -> Result<Self> {
        let damaged = |detail: &str| StorageError::corrupt(&path, detail);
        let file = File::open(&path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => damaged("the file is missing"),
            _ => StorageError::io("open", &path)(error),
        })?;
        // SAFETY: a generation's files are written once, before they are opened, and afterwards
        // only ever unlinked, which leaves a mapping intact.
        let map = unsafe { Mmap::map(&file) }.map_err(StorageError::io("map", &path))?;
        if map.len() as u64 != expected.bytes || map.len() < TRAILER {
            let found = map.len();
            let wanted = expected.bytes;
            return Err(damaged(&format!("it has {found} bytes, and should have {wanted}")));
        }
        let trailer = &map[map.len() - TRAILER..];
        let sections = LE::read_u32(&trailer[12..]) as usize;
        let digest = LE::read_u32(&trailer[20..]);
        let footer = (map.len() - TRAILER)
            .checked_sub(sections.saturating_mul(8))
            .filter(|&footer| crc32fast::hash(&map[footer..map.len() - 4]) == digest)
            .ok_or_else(|| damaged("its footer does not match its checksum"))?;
        if digest != expected.digest {
            return Err(damaged("it is not the file that the manifest names"));
        }
        let payload = LE::read_u64(trailer) as usize;
        let ends = map[footer..][..sections * 8].chunks_exact(8);
        let ends: Vec<usize> = ends.map(|end| LE::read_u64(end) as usize).collect();
        let pages = payload.div_ceil(PAGE);
        let in_order = ends.is_sorted() && ends.last().is_none_or(|&end| end <= payload);
        if !in_order || payload.checked_add(4 * pages) != Some(footer) {
            return Err(damaged("its footer contradicts its length"));
        }
        let verified = (0..pages.div_ceil(64)).map(|_| AtomicU64::new(0)).collect();
        let pages = Arc::new(Pages { path, map, payload, verified });
        Ok(Self { pages, section_ends: ends.into_iter(), position: 0 })
    }

    /// The whole file, once every page has been checked.
    pub(crate) fn verified_bytes(&self) -> Result<&[u8]> {
        let pages = &*self.pages;
        if let Some(last) = pages.payload.div_ceil(PAGE).checked_sub(1) {
            pages.verify(0, last)?;
        }
        Ok(&pages.map)
    }

    /// The next section.
    pub fn section(&mut self) -> Result<Section> {
        let missing = || StorageError::corrupt(&self.pages.path, "a section is missing");
        let end = self.section_ends.next().ok_or_else(missing)?;
        let start = std::mem::replace(&mut self.position, end);
        Ok(Section { pages: Arc::clone(&self.pages), start, len: end - start })
    }
}

/// A run of bytes in a mapped file. No byte leaves it unverified.
#[derive(Debug, Clone)]
pub struct Section {
    pages: Arc<Pages>,
    start: usize,
    len: usize,
}

impl Section {
    /// Its length in bytes.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether it has no bytes.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The `len` bytes at `offset`.
    #[inline(always)]
    pub fn get(&self, offset: usize, len: usize) -> Result<&[u8]> {
        if len > self.len || offset > self.len - len {
            return Err(self.corrupt("an offset points outside its section"));
        }
        if len == 0 {
            return Ok(&[]);
        }
        let pages = &*self.pages;
        let start = self.start + offset;
        let first = start / PAGE;
        let last = (start + len - 1) / PAGE;
        if last > first + 1 || !pages.is_verified(first) || last > first && !pages.is_verified(last)
        {
            pages.verify(first, last)?;
        }
        Ok(&pages.map[start..start + len])
    }

    /// The `N` bytes at `offset`.
    #[inline(always)]
    pub fn array<const N: usize>(&self, offset: usize) -> Result<&[u8; N]> {
        self.get(offset, N)?.first_chunk().ok_or_else(|| self.corrupt("a record is cut short"))
    }

    /// Decodes the section as the record that was written to it.
    pub fn record<T: DeserializeOwned>(&self) -> Result<T> {
        postcard::from_bytes(self.get(0, self.len)?).map_err(|e| self.corrupt(&e.to_string()))
    }

    /// An error that names this section's file.
    #[cold]
    pub fn corrupt(&self, detail: &str) -> StorageError {
        StorageError::corrupt(&self.pages.path, detail)
    }
}
