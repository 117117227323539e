//! Starting a log, recovering it and appending to it. All of it needs the writer's lock.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use super::file::{FRAME, LOG, LOG_START, LogFile, frame, header};
use crate::lock::{LOCK, Lock};
use crate::{Access, Disk, EditedFile, Fault, Result, StorageError};

/// How long a commit waits for readers, which hold the generation's lock only to read a tail.
const READERS: Duration = Duration::from_secs(10);

/// Writes and syncs the log of a generation that is not yet current.
pub(crate) fn create<'a>(
    disk: &dyn Disk,
    folder: &Path,
    generation: u64,
    records: impl IntoIterator<Item = &'a [u8]>,
    access: Access,
) -> Result<()> {
    let mut bytes = header(generation, 0);
    for record in records {
        frame(generation, bytes.len() as u64, record, &mut bytes);
    }
    let header = header(generation, bytes.len() as u64);
    bytes[..header.len()].copy_from_slice(&header);
    let path = folder.join(LOG);
    let mut file = disk.create_with(&path, access).map_err(StorageError::io("create", &path))?;
    file.write_all(&bytes).map_err(StorageError::io("write", &path))?;
    file.sync().map_err(StorageError::io("sync", &path))
}

/// A log that ends at its mark. After an error it must be opened anew.
pub(crate) struct LogWriter {
    log: LogFile,
    file: Box<dyn EditedFile>,
    end: u64,
    access: Access,
}

impl LogWriter {
    /// Publishes the whole records that an interrupted writer left, and cuts off what follows.
    pub(crate) fn open(
        disk: &dyn Disk,
        folder: &Path,
        generation: u64,
        access: Access,
    ) -> Result<Self> {
        let log = LogFile::open(folder, generation)?;
        let mark = log.mark()?;
        let end = log.records(mark..u64::MAX, mark)?.end();
        let is_torn = log.reaches(end + 1)?;
        let file = disk.edit(&log.path).map_err(StorageError::io("write", &log.path))?;
        let mut writer = Self { log, file, end, access };
        // Before the lock is taken: a reader that finds it held looks no further than the mark.
        if end > mark {
            writer.sync()?;
            writer.publish()?;
        }
        if is_torn {
            let _lock = writer.lock()?;
            writer.cut()?;
        }
        Ok(writer)
    }

    pub(crate) fn end(&self) -> u64 {
        self.end
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.end == LOG_START
    }

    /// Commits a record, and tells where it ends.
    pub(crate) fn append(mut self, record: &[u8]) -> Result<u64> {
        let mut bytes = Vec::with_capacity(FRAME + record.len());
        frame(self.log.generation, self.end, record, &mut bytes);
        let _lock = self.lock()?;
        if let Err(error) = self.write(self.end, &bytes).and_then(|()| self.sync()) {
            // Either of these keeps the record from being taken for a commit.
            if self.cut().is_err() {
                let _ = self.write(self.end, &[0xff; FRAME]).and_then(|()| self.sync());
            }
            return Err(error);
        }
        self.end += bytes.len() as u64;
        // It is committed even so: readers find it beyond the mark, and the next writer tries again.
        let _ = self.publish();
        Ok(self.end)
    }

    /// Leaves a torn tail of one byte, which makes every reader look at the manifest.
    pub(crate) fn alert_readers(mut self) -> Result<()> {
        self.write(self.end, &[0])
    }

    fn lock(&self) -> Result<Lock> {
        let path = &self.log.path;
        let lock = Lock::take(&path.with_file_name(LOCK), READERS, self.access)?;
        lock.ok_or_else(|| StorageError::new(path, Fault::Locked(READERS)))
    }

    fn publish(&mut self) -> Result<()> {
        self.write(0, &header(self.log.generation, self.end))
    }

    fn cut(&mut self) -> Result<()> {
        self.file.truncate(self.end).map_err(StorageError::io("truncate", &self.log.path))?;
        self.sync()
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        self.file.write_at(offset, bytes).map_err(StorageError::io("write", &self.log.path))
    }

    fn sync(&mut self) -> Result<()> {
        self.file.sync().map_err(StorageError::io("sync", &self.log.path))
    }
}
