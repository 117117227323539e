//! A disk that records what is done to it, and fails on request. It never really syncs.

use std::collections::HashMap;
use std::io::{self, ErrorKind, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};
use std::{fmt, fs};

use triplet_files::{Disk, DiskFile, EditedFile, OsDisk};

use super::State;

/// A file is known by the path at which it was last created.
#[derive(Debug, Clone)]
pub(super) enum Event {
    Create(PathBuf),
    CreateFolder(PathBuf),
    Rename(PathBuf, PathBuf),
    Remove(PathBuf),
    SyncFolder(PathBuf),
    Write(PathBuf, u64, Vec<u8>),
    Truncate(PathBuf, u64),
    Sync(PathBuf),
    /// A write that leads to this state has begun.
    Begun(State),
    /// The latest write has returned.
    Acknowledged,
}

type Hook = Box<dyn FnMut(&Event) + Send>;

#[derive(Default)]
pub(super) struct Record {
    pub events: Vec<Event>,
    /// How many operations have been tried.
    pub operations: usize,
    /// The numbers of those that fail.
    pub failing: Range<usize>,
    /// Called before each operation, but not for those that it causes itself.
    pub hook: Option<Hook>,
    /// If it is there, each path's first `stat` is the answer to all later ones.
    pub stats: Option<HashMap<PathBuf, fs::Metadata>>,
}

#[derive(Clone, Default)]
pub(super) struct TestDisk(Arc<Mutex<Record>>);

impl TestDisk {
    pub(super) fn record(&self) -> MutexGuard<'_, Record> {
        self.0.lock().unwrap()
    }

    pub(super) fn open(&self, path: &Path) -> triplet::Result<triplet::Store> {
        triplet::Store::open_on(path, Arc::new(self.clone()))
    }

    fn perform<T>(&self, event: Event, work: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
        let hook = self.record().hook.take();
        if let Some(mut hook) = hook {
            hook(&event);
            self.record().hook = Some(hook);
        }
        let mut record = self.record();
        record.operations += 1;
        if !record.failing.contains(&(record.operations - 1)) {
            return work().inspect(|_| record.events.push(event));
        }
        if let Event::Write(path, offset, mut bytes) = event {
            bytes.truncate(bytes.len() / 2);
            // The log's header lies within one sector, so it is never torn.
            if offset > 0 || !path.ends_with("log") {
                OsDisk.edit(&path)?.write_at(offset, &bytes)?;
                record.events.push(Event::Write(path, offset, bytes));
            }
        }
        Err(ErrorKind::StorageFull.into())
    }

    fn file(&self, path: &Path) -> io::Result<Box<TestFile>> {
        let file = OsDisk.edit(path)?;
        Ok(Box::new(TestFile { disk: self.clone(), path: path.into(), file, end: 0 }))
    }
}

impl Disk for TestDisk {
    fn create(&self, path: &Path) -> io::Result<Box<dyn DiskFile>> {
        self.perform(Event::Create(path.into()), || fs::write(path, []))?;
        Ok(self.file(path)?)
    }

    fn metadata(&self, path: &Path) -> io::Result<fs::Metadata> {
        let mut record = self.record();
        let Some(stats) = &mut record.stats else { return fs::metadata(path) };
        if !stats.contains_key(path) {
            stats.insert(path.into(), fs::metadata(path)?);
        }
        Ok(stats[path].clone())
    }

    fn edit(&self, path: &Path) -> io::Result<Box<dyn EditedFile>> {
        Ok(self.file(path)?)
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        self.perform(Event::CreateFolder(path.into()), || OsDisk.create_folder(path))
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.perform(Event::Rename(from.into(), to.into()), || OsDisk.rename(from, to))
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        self.perform(Event::Remove(path.into()), || OsDisk.remove(path))
    }

    fn sync_folder(&self, path: &Path) -> io::Result<()> {
        self.perform(Event::SyncFolder(path.into()), || Ok(()))
    }
}

impl fmt::Debug for TestDisk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("TestDisk")
    }
}

struct TestFile {
    disk: TestDisk,
    path: PathBuf,
    file: Box<dyn EditedFile>,
    end: u64,
}

impl Write for TestFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_at(self.end, bytes)?;
        self.end += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl DiskFile for TestFile {
    fn sync(&mut self) -> io::Result<()> {
        self.disk.perform(Event::Sync(self.path.clone()), || Ok(()))
    }
}

impl EditedFile for TestFile {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let event = Event::Write(self.path.clone(), offset, bytes.into());
        self.disk.perform(event, || self.file.write_at(offset, bytes))
    }

    fn truncate(&mut self, length: u64) -> io::Result<()> {
        self.disk.perform(Event::Truncate(self.path.clone(), length), || self.file.truncate(length))
    }
}
