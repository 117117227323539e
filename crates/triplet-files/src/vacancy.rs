//! Taking back a store or a backup that was begun in vain.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::folder::{MANIFEST, NEXT_MANIFEST, QUEUE};
use crate::lock::LOCK;
use crate::log::holds_records;
use crate::{Access, Folder};

/// The folders that must be made for `path` to be one, the innermost first.
pub fn missing_folders(path: &Path) -> Vec<PathBuf> {
    let path = std::path::absolute(path).unwrap_or_default();
    let is_missing = |path: &&Path| fs::symlink_metadata(path).is_err();
    path.ancestors().take_while(is_missing).map(Path::to_owned).collect()
}

impl Folder {
    /// Whether the path is free, or a folder that holds nothing of anybody's.
    pub fn is_vacant(&self) -> bool {
        let is_trifle =
            |name: &std::ffi::OsString| [LOCK, QUEUE, "lost+found"].iter().any(|own| name == *own);
        // Once the folder before it is made, a `..` may lead to anything.
        let is_plain = missing_folders(self.path()).iter().all(|path| path.file_name().is_some());
        is_plain && !self.path().is_file() && self.names().iter().all(is_trifle)
    }

    /// Empties a folder that the caller has found [vacant](Self::is_vacant) earlier, unless
    /// somebody has committed data to it since, or is writing to it. What cannot be removed stays.
    pub fn vacate(&self) {
        let Ok(_lock) = self.take_lock(Duration::ZERO, Access::default()) else { return };
        let path = |name| self.path().join(name);
        let is_unused = match self.manifest() {
            Ok(Some(it)) => it.generation == 0 && !holds_records(&self.generation_path(0)),
            Ok(None) => true,
            // An unfinished backup has data and no manifest.
            Err(_) => fs::read(path(MANIFEST)).is_err_and(|it| it.kind() == ErrorKind::NotFound),
        };
        if is_unused {
            let later = self.generations().into_iter().filter(|&number| number > 0);
            // In this order, what a crash leaves is still an empty store, or none.
            let later = later.map(|number| self.generation_path(number));
            let rest = [path(MANIFEST), self.generation_path(0), path(NEXT_MANIFEST)];
            for path in later.chain(rest).chain([path(QUEUE), path(LOCK)]) {
                let _ = self.disk.remove(&path);
            }
        }
    }
}
