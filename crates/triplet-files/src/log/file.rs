//! The bytes of a log: its header, and its records.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::{Path, PathBuf};

use byteorder::{ByteOrder, LE};

use crate::{Result, StorageError};

pub(super) const LOG: &str = "log";
const MAGIC: [u8; 4] = *b"TrpL";
/// Magic, generation, mark, checksum.
const HEADER: usize = 4 + 8 + 8 + 4;
/// A record's length and checksum.
pub(super) const FRAME: usize = 8 + 4;
/// Each further read of a range is as long as all before it.
const FIRST_READ: usize = 4096;
/// The offset of a log's first record, and so the end of an empty log.
pub const LOG_START: u64 = HEADER as u64;

/// Whether anything was ever appended to the log in this generation's folder.
pub(crate) fn holds_records(generation: &Path) -> bool {
    let path = generation.join(LOG);
    let Ok(mut file) = File::open(path) else { return false };
    let mut start = [0; HEADER + FRAME];
    io::Read::read_exact(&mut file, &mut start).is_ok()
}

pub(super) fn header(generation: u64, mark: u64) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], &generation.to_le_bytes(), &mark.to_le_bytes()].concat();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// It covers the record's place, so that what an earlier file left on the disk is no record.
fn checksum(generation: u64, offset: u64, record: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    for number in [generation, offset, record.len() as u64] {
        hasher.update(&number.to_le_bytes());
    }
    hasher.update(record);
    hasher.finalize()
}

/// Adds to `bytes` the record as it is stored at `offset`.
pub(super) fn frame(generation: u64, offset: u64, record: &[u8], bytes: &mut Vec<u8>) {
    bytes.extend((record.len() as u64).to_le_bytes());
    bytes.extend(checksum(generation, offset, record).to_le_bytes());
    bytes.extend_from_slice(record);
}

/// Consecutive records of a log, each verified.
#[derive(Debug)]
pub struct Records {
    start: u64,
    bytes: Vec<u8>,
    records: Vec<Range<usize>>,
}

impl Records {
    /// The records, oldest first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.records.iter().map(|range| &self.bytes[range.clone()])
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    /// The offset after the last of them, from which to read next time.
    pub fn end(&self) -> u64 {
        self.start + self.records.last().map_or(0, |range| range.end as u64)
    }
}

/// A log open for reading.
#[derive(Debug)]
pub(super) struct LogFile {
    pub(super) path: PathBuf,
    pub(super) generation: u64,
    pub(super) file: File,
}

impl LogFile {
    pub(super) fn open(folder: &Path, generation: u64) -> Result<Self> {
        let path = folder.join(LOG);
        match File::open(&path) {
            Ok(file) => Ok(Self { path, generation, file }),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                Err(StorageError::corrupt(&path, "the file is missing"))
            }
            Err(error) => Err(StorageError::io("open", &path)(error)),
        }
    }

    pub(super) fn metadata(&self) -> Result<Metadata> {
        self.file.metadata().map_err(StorageError::io("read", &self.path))
    }

    /// Whether the file has at least `length` bytes. Like all else here it finds that out by
    /// reading, since a `stat` may be out of date.
    pub(super) fn reaches(&self, length: u64) -> Result<bool> {
        Ok(!self.bytes(length - 1..length)?.is_empty())
    }

    /// Fails unless the file has at least `length` bytes.
    pub(super) fn require(&self, length: u64) -> Result<()> {
        match self.reaches(length)? {
            true => Ok(()),
            false => Err(self.cut_short(self.metadata()?.len(), length)),
        }
    }

    /// The mark, which the file reaches.
    pub(super) fn mark(&self) -> Result<u64> {
        // A read may meet a write of the header halfway, so a mismatch counts only if it stays.
        for _ in 0..20 {
            let bytes = self.bytes(0..LOG_START)?;
            if bytes.len() < HEADER {
                return Err(self.cut_short(bytes.len() as u64, LOG_START));
            }
            let generation = LE::read_u64(&bytes[4..]);
            let mark = LE::read_u64(&bytes[12..]);
            if bytes == header(generation, mark) {
                return match generation == self.generation && mark >= LOG_START {
                    true => self.require(mark).map(|()| mark),
                    false => Err(self.corrupt("it is the log of another generation".into())),
                };
            }
            std::thread::sleep(std::time::Duration::from_micros(500));
        }
        Err(self.corrupt("its header does not match its checksum".into()))
    }

    /// The whole records that `range` starts with, which must reach `mark`.
    pub(super) fn records(&self, range: Range<u64>, mark: u64) -> Result<Records> {
        let start = range.start;
        let bytes = self.bytes(range)?;
        let mut records = Vec::new();
        let mut at = 0;
        while let Some((frame, rest)) = bytes[at..].split_at_checked(FRAME) {
            let record = usize::try_from(LE::read_u64(frame)).ok().and_then(|n| rest.get(..n));
            let sum = |record| checksum(self.generation, start + at as u64, record);
            let Some(record) = record.filter(|&record| sum(record) == LE::read_u32(&frame[8..]))
            else {
                break;
            };
            records.push(at + FRAME..at + FRAME + record.len());
            at += FRAME + record.len();
        }
        match start + at as u64 {
            end if end < mark => {
                Err(self.corrupt(format!("the record at byte {end} does not match its checksum")))
            }
            _ => Ok(Records { start, bytes, records }),
        }
    }

    /// As much of `range` as the file has.
    fn bytes(&self, range: Range<u64>) -> Result<Vec<u8>> {
        let wanted = usize::try_from(range.end.saturating_sub(range.start)).unwrap_or(usize::MAX);
        let mut bytes = Vec::new();
        let mut filled = 0;
        while filled < wanted {
            if filled == bytes.len() {
                let more = (wanted - filled).min(filled.max(FIRST_READ));
                bytes.reserve_exact(more);
                bytes.resize(filled + more, 0);
            }
            match read_at(&self.file, &mut bytes[filled..], range.start + filled as u64) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(StorageError::io("read", &self.path)(error)),
            }
        }
        bytes.truncate(filled);
        Ok(bytes)
    }

    fn cut_short(&self, found: u64, wanted: u64) -> StorageError {
        self.corrupt(format!("it has {found} bytes, and should have at least {wanted}"))
    }

    fn corrupt(&self, detail: String) -> StorageError {
        StorageError::corrupt(&self.path, detail)
    }
}

#[cfg(unix)]
fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::unix::fs::FileExt::read_at(file, bytes, offset)
}

#[cfg(windows)]
fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::windows::fs::FileExt::seek_read(file, bytes, offset)
}
