//! The operating system's locks on empty files. A process that dies leaves none.

use std::fs::{File, TryLockError};
use std::io::ErrorKind;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::{Access, Result, StorageError};

/// The name of the store's lock, and of each generation's.
pub(crate) const LOCK: &str = "lock";

/// A lock, held until it is dropped.
#[derive(Debug)]
pub(crate) struct Lock {
    file: Option<File>,
    process: u32,
}

impl Lock {
    fn of(file: Option<File>) -> Self {
        Self { file, process: std::process::id() }
    }

    /// Whether it is a copy that a fork has made. That shares the lock, and has no right to it.
    pub(crate) fn is_inherited(&self) -> bool {
        self.process != std::process::id()
    }

    /// Whether its file has lost its name, so that it keeps nobody out.
    pub(crate) fn is_removed(&self) -> bool {
        #[cfg(unix)]
        if let Some(Ok(metadata)) = self.file.as_ref().map(File::metadata) {
            return std::os::unix::fs::MetadataExt::nlink(&metadata) == 0;
        }
        false
    }

    /// Locks `path` against all others, unless that takes longer than `patience`. A file that is
    /// missing is made with `access`.
    pub(crate) fn take(path: &Path, patience: Duration, access: Access) -> Result<Option<Self>> {
        let open = || File::options().append(true).read(true).open(path);
        let file = open().or_else(|error| match error.kind() {
            ErrorKind::NotFound => access.create(path).or_else(|error| open().map_err(|_| error)),
            _ => Err(error),
        });
        let file = file.map_err(StorageError::io("write", path))?;
        let began = Instant::now();
        loop {
            match file.try_lock() {
                Ok(()) => return Ok(Some(Self::of(Some(file)))),
                Err(TryLockError::WouldBlock) if began.elapsed() < patience => {
                    let least = Duration::from_micros(50);
                    let most = Duration::from_millis(5);
                    std::thread::sleep((began.elapsed() / 8).clamp(least, most));
                }
                Err(TryLockError::WouldBlock) => return Ok(None),
                Err(TryLockError::Error(error)) => {
                    return Err(StorageError::io("lock", path)(error));
                }
            }
        }
    }

    /// Keeps others from [taking](Self::take) `path`, unless one has. It neither waits nor writes.
    pub(crate) fn share(path: &Path) -> Result<Option<Self>> {
        let file = match File::open(path) {
            Ok(file) => file,
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Some(Self::of(None))),
            Err(error) => return Err(StorageError::io("open", path)(error)),
        };
        match file.try_lock_shared() {
            Ok(()) => Ok(Some(Self::of(Some(file)))),
            Err(TryLockError::WouldBlock) => Ok(None),
            // Where locks do not work, there can be no writer.
            Err(TryLockError::Error(_)) => Ok(Some(Self::of(None))),
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing is not enough while a process that was just forked has the file open too.
        if let Some(file) = self.file.as_ref().filter(|_| !self.is_inherited()) {
            let _ = file.unlock();
        }
    }
}
