//! What a command has begun to make, and removes if it fails or is interrupted.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use triplet_files::{Folder, OsDisk, missing_folders};

use crate::interrupt;

/// The name under which the program runs to remove them after a signal.
const REMOVER: &str = "triplet (removing leftovers)";
/// How long to wait for another writer, which leaves the work to the one after it.
const PATIENCE: Duration = Duration::from_secs(2);

/// In the order in which they are made.
static LEFTOVERS: Mutex<Vec<(Leftover, PathBuf)>> = Mutex::new(Vec::new());

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Leftover {
    File,
    /// It goes only if it is empty.
    Folder,
    /// A store or a backup in a place that was vacant. It stays once it holds a commit.
    NewStore,
    /// The unfinished generations of a store.
    Generations,
    TemporaryStore,
}

impl Leftover {
    const ALL: [Self; 5] =
        [Self::File, Self::Folder, Self::NewStore, Self::Generations, Self::TemporaryStore];

    /// To be called before it is made.
    pub(crate) fn note(self, path: &Path) {
        change(|all| all.push((self, path.to_owned())));
    }

    /// The command has an error of its own to report, so what cannot be removed just stays.
    fn remove(self, path: &Path) {
        match self {
            Self::File => drop(fs::remove_file(path)),
            Self::Folder => drop(fs::remove_dir(path)),
            Self::NewStore => folder(path).vacate(),
            Self::Generations => drop(folder(path).tidy(PATIENCE)),
            Self::TemporaryStore => drop(fs::remove_dir_all(path)),
        }
    }

    fn word(self) -> OsString {
        format!("{self:?}").into()
    }
}

/// Notes the folders that are missing for `path` to be one.
pub(crate) fn note_folders(path: &Path) {
    missing_folders(path).iter().rev().for_each(|path| Leftover::Folder.note(path));
}

/// Notes the store that is about to be made at `path`, unless anything is there.
pub(crate) fn note_new_store(path: &Path) {
    if folder(path).is_vacant() {
        note_folders(path);
        Leftover::NewStore.note(path);
    }
}

/// Notes the files that are about to be written, of those that are not there.
pub(crate) fn note_new_files(paths: impl Iterator<Item = PathBuf>) {
    let new = paths.filter(|path| fs::symlink_metadata(path).is_err());
    change(|all| all.extend(new.map(|path| (Leftover::File, path))));
}

/// What has been made so far is meant to stay, whatever follows.
pub(crate) fn keep() {
    change(|all| all.retain(|it| matches!(it.0, Leftover::Generations | Leftover::TemporaryStore)));
}

/// Runs a command. Unless that succeeds, its leftovers go, also at a panic.
pub(crate) fn removed_on_failure<E>(command: impl FnOnce() -> Result<(), E>) -> Result<(), E> {
    struct Remover;
    impl Drop for Remover {
        fn drop(&mut self) {
            all().iter().rev().for_each(|(leftover, path)| leftover.remove(path));
        }
    }
    let _remover = Remover;
    command().inspect(|()| all().retain(|it| it.0 == Leftover::TemporaryStore))
}

/// If a signal has started this run, removes the leftovers of the one before, and ends by it.
pub(crate) fn remove_after_signal() {
    let mut arguments = std::env::args_os();
    if arguments.next().is_none_or(|name| name != REMOVER) {
        return;
    }
    while let (Some(word), Some(path)) = (arguments.next(), arguments.next()) {
        let leftover = Leftover::ALL.into_iter().find(|it| it.word() == word);
        leftover.into_iter().for_each(|it| it.remove(Path::new(&path)));
    }
    interrupt::deliver();
    // No signal ends the first process of a container.
    std::process::exit(1);
}

fn change(edit: impl FnOnce(&mut Vec<(Leftover, PathBuf)>)) {
    let mut all = all();
    edit(&mut all);
    let words = all.iter().rev().flat_map(|(leftover, path)| [leftover.word(), path.into()]);
    interrupt::run_at_signal([REMOVER.into()].into_iter().chain(words));
}

fn all() -> MutexGuard<'static, Vec<(Leftover, PathBuf)>> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn folder(path: &Path) -> Folder {
    Folder::new(path, Arc::new(OsDisk))
}
