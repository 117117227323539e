//! Byte queues that stay in memory up to a shared quota and overflow to one temporary file.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{Result, StorageError};

/// The unit of spooling. Each open [`Spool`] and [`SpoolReader`] holds one block beyond the quota.
pub const SPOOL_BLOCK: usize = 32 * 1024;

/// Temporary room shared by many spools. Its file has no name, so a killed process leaves none.
#[derive(Debug, Clone)]
pub struct Scratch(Arc<Room>);

#[derive(Debug)]
struct Room {
    folder: PathBuf,
    /// Blocks that may still be kept in memory.
    quota: AtomicUsize,
    spilled: AtomicU64,
    overflow: Mutex<Overflow>,
}

#[derive(Debug, Default)]
struct Overflow {
    file: Option<File>,
    end: u64,
    free: Vec<u64>,
}

#[derive(Debug)]
enum Block {
    Memory(Vec<u8>),
    Disk(u64),
}

impl Scratch {
    /// Room for `memory` bytes in memory and the rest in `folder`, which is untouched until then.
    pub fn new(folder: impl Into<PathBuf>, memory: usize) -> Self {
        Self(Arc::new(Room {
            folder: folder.into(),
            quota: AtomicUsize::new(memory / SPOOL_BLOCK),
            spilled: AtomicU64::new(0),
            overflow: Mutex::default(),
        }))
    }

    /// An empty spool.
    pub fn spool(&self) -> Spool {
        Spool { blocks: Blocks { room: self.clone(), full: VecDeque::new() }, tail: Vec::new() }
    }

    /// How many bytes have gone to disk.
    pub fn spilled_bytes(&self) -> u64 {
        self.0.spilled.load(Relaxed)
    }

    /// The folder that takes the overflow.
    pub fn folder(&self) -> &std::path::Path {
        &self.0.folder
    }

    fn overflow(&self) -> MutexGuard<'_, Overflow> {
        self.0.overflow.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn at(
        &self,
        overflow: &mut Overflow,
        offset: u64,
        act: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> io::Result<()> {
        let file = match &mut overflow.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(&self.0.folder)?),
        };
        file.seek(SeekFrom::Start(offset))?;
        act(file)
    }

    /// Takes the bytes of a full block, leaving `bytes` empty.
    fn store(&self, bytes: &mut Vec<u8>) -> Result<Block> {
        if self.0.quota.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_ok() {
            return Ok(Block::Memory(std::mem::replace(bytes, Vec::with_capacity(SPOOL_BLOCK))));
        }
        let mut overflow = self.overflow();
        let offset = overflow.free.pop().unwrap_or(overflow.end);
        overflow.end = overflow.end.max(offset + SPOOL_BLOCK as u64);
        self.at(&mut overflow, offset, |file| file.write_all(bytes))
            .map_err(StorageError::io("write a temporary file in", &self.0.folder))?;
        self.0.spilled.fetch_add(SPOOL_BLOCK as u64, Relaxed);
        bytes.clear();
        Ok(Block::Disk(offset))
    }

    fn fetch(&self, block: Block, into: &mut Vec<u8>) -> Result<()> {
        match block {
            Block::Memory(bytes) => {
                *into = bytes;
                self.0.quota.fetch_add(1, Relaxed);
            }
            Block::Disk(offset) => {
                into.resize(SPOOL_BLOCK, 0);
                let mut overflow = self.overflow();
                self.at(&mut overflow, offset, |file| file.read_exact(into))
                    .map_err(StorageError::io("read a temporary file in", &self.0.folder))?;
                overflow.free.push(offset);
            }
        }
        Ok(())
    }
}

/// Full blocks, which give their room back when dropped.
#[derive(Debug)]
struct Blocks {
    room: Scratch,
    full: VecDeque<Block>,
}

impl Drop for Blocks {
    fn drop(&mut self) {
        for block in self.full.drain(..) {
            match block {
                Block::Memory(_) => drop(self.room.0.quota.fetch_add(1, Relaxed)),
                Block::Disk(offset) => self.room.overflow().free.push(offset),
            }
        }
    }
}

/// Bytes written once and then read once, in order.
#[derive(Debug)]
pub struct Spool {
    blocks: Blocks,
    tail: Vec<u8>,
}

impl Spool {
    /// Appends bytes.
    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if self.tail.len() + bytes.len() <= self.tail.capacity().min(SPOOL_BLOCK) {
            self.tail.extend_from_slice(bytes);
            return Ok(());
        }
        self.write_across(bytes)
    }

    #[inline(never)]
    fn write_across(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            if self.tail.len() == SPOOL_BLOCK {
                let block = self.blocks.room.store(&mut self.tail)?;
                self.blocks.full.push_back(block);
            }
            let (head, rest) = bytes.split_at(bytes.len().min(SPOOL_BLOCK - self.tail.len()));
            // Powers of two, so that a block never holds more memory than it is counted for.
            let wanted = (self.tail.len() + head.len()).next_power_of_two();
            self.tail.reserve_exact(wanted - self.tail.len());
            self.tail.extend_from_slice(head);
            bytes = rest;
        }
        Ok(())
    }

    /// How many bytes have been written.
    pub fn len(&self) -> u64 {
        self.blocks.full.len() as u64 * SPOOL_BLOCK as u64 + self.tail.len() as u64
    }

    /// Whether nothing has been written.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Ends the writing.
    pub fn into_reader(self) -> SpoolReader {
        SpoolReader { blocks: self.blocks, tail: self.tail, current: Vec::new(), position: 0 }
    }
}

/// Reads a [`Spool`], freeing each block as it goes.
#[derive(Debug)]
pub struct SpoolReader {
    blocks: Blocks,
    tail: Vec<u8>,
    current: Vec<u8>,
    position: usize,
}

impl SpoolReader {
    /// Whether every byte has been read.
    #[inline]
    pub fn is_done(&self) -> bool {
        self.position == self.current.len() && self.blocks.full.is_empty() && self.tail.is_empty()
    }

    /// The unread bytes up to the next block boundary, or `None` at the end.
    pub fn next_block(&mut self) -> Result<Option<&[u8]>> {
        if self.is_done() {
            return Ok(None);
        }
        self.refill()?;
        let start = std::mem::replace(&mut self.position, self.current.len());
        Ok(Some(&self.current[start..]))
    }

    /// Fills `out` with the next bytes, which must have been written.
    #[inline]
    pub fn read(&mut self, out: &mut [u8]) -> Result<()> {
        if let Some(bytes) = self.current.get(self.position..self.position + out.len()) {
            out.copy_from_slice(bytes);
            self.position += out.len();
            return Ok(());
        }
        self.read_across(out)
    }

    #[inline(never)]
    fn read_across(&mut self, mut out: &mut [u8]) -> Result<()> {
        while !out.is_empty() {
            if self.is_done() {
                let folder = self.blocks.room.folder();
                return Err(StorageError::corrupt(folder, "a temporary file ends too early"));
            }
            self.refill()?;
            let count = out.len().min(self.current.len() - self.position);
            let (head, rest) = out.split_at_mut(count);
            head.copy_from_slice(&self.current[self.position..][..count]);
            self.position += count;
            out = rest;
        }
        Ok(())
    }

    fn refill(&mut self) -> Result<()> {
        if self.position == self.current.len() {
            self.position = 0;
            match self.blocks.full.pop_front() {
                Some(block) => self.blocks.room.fetch(block, &mut self.current)?,
                None => self.current = std::mem::take(&mut self.tail),
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interleaved_spools_come_back_whole_under_any_quota() {
        let folder = tempfile::tempdir().unwrap();
        for memory in [0, 3 * SPOOL_BLOCK, usize::MAX] {
            let scratch = Scratch::new(folder.path(), memory);
            let mut rng = fastrand::Rng::with_seed(1);
            let mut spools = [(scratch.spool(), Vec::new()), (scratch.spool(), Vec::new())];
            for _ in 0..60 {
                let bytes: Vec<u8> = (0..rng.usize(..50_000)).map(|_| rng.u8(..)).collect();
                let (spool, model) = &mut spools[rng.usize(..2)];
                spool.write(&bytes).unwrap();
                model.extend(bytes);
            }
            assert_eq!(scratch.spilled_bytes() > 0, memory != usize::MAX);
            for (spool, model) in spools {
                assert_eq!(spool.len(), model.len() as u64);
                let mut reader = spool.into_reader();
                for expected in model.chunks(40_001) {
                    let mut bytes = vec![0; expected.len()];
                    reader.read(&mut bytes).unwrap();
                    assert_eq!(bytes, expected);
                }
                assert!(reader.is_done() && reader.read(&mut [0]).is_err());
            }
        }
    }
}
