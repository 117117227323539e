//! Noticing that another program has changed the files of an open generation.
//!
//! Reading a mapped page that has been cut off ends the process, and a page is verified only once.
//! So a reader looks at the files again before it starts on them, unless it has only just done so.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant, SystemTime};

/// Long beside the microseconds that a look takes.
const INTERVAL: Duration = Duration::from_millis(10);

type Stamp = Option<(u64, Option<SystemTime>)>;

#[derive(Debug)]
pub(crate) struct Watch {
    files: Vec<(Stamp, PathBuf)>,
    began: Instant,
    /// When the next look is due, in microseconds since `began`.
    due: AtomicU64,
}

impl Watch {
    pub(crate) fn new(paths: impl Iterator<Item = PathBuf>) -> Self {
        let files = paths.map(|path| (stamp(&path), path));
        let due = AtomicU64::new(INTERVAL.as_micros() as u64);
        Self { files: files.collect(), began: Instant::now(), due }
    }

    /// Once this has found a change, it looks at every call.
    pub(crate) fn finds_change(&self) -> bool {
        let now = self.began.elapsed();
        if (now.as_micros() as u64) < self.due.load(Relaxed) {
            return false;
        }
        let is_changed = self.files.iter().any(|(before, path)| stamp(path) != *before);
        if !is_changed {
            self.due.store((now + INTERVAL).as_micros() as u64, Relaxed);
        }
        is_changed
    }
}

fn stamp(path: &Path) -> Stamp {
    fs::metadata(path).ok().map(|it| (it.len(), it.modified().ok()))
}
