//! Reports progress to the caller. Each report is also a point of cooperative cancellation.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use triplet_files::{Result, StorageError};

use crate::{Options, Phase, Progress};

/// Sums the work of all threads. Reports are made under its lock, so they never go backwards.
pub(crate) struct ProgressTracker<'a> {
    options: &'a Options,
    state: Mutex<Progress>,
}

impl<'a> ProgressTracker<'a> {
    pub(crate) fn new(options: &'a Options) -> Self {
        let state = Progress { phase: Phase::Reading, done: 0, total: None, statements: 0 };
        Self { options, state: Mutex::new(state) }
    }

    pub(crate) fn begin(&self, phase: Phase, total: Option<u64>) {
        self.update(|state| *state = Progress { phase, done: 0, total, ..*state });
    }

    pub(crate) fn advance(&self, done: u64) -> Result<()> {
        self.update(|state| state.done += done);
        self.check()
    }

    pub(crate) fn read(&self, bytes: u64, statements: u64) -> Result<()> {
        self.update(|state| {
            state.done += bytes;
            state.statements += statements;
        });
        self.check()
    }

    /// Fails as a write would once the load is cancelled, which undoes it in the same way.
    pub(crate) fn check(&self) -> Result<()> {
        let is_late = self.options.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        match is_late || self.options.cancelled.as_ref().is_some_and(|flag| flag.load(Relaxed)) {
            true => Err(StorageError::io("load", Path::new(""))(ErrorKind::Interrupted.into())),
            false => Ok(()),
        }
    }

    fn update(&self, change: impl FnOnce(&mut Progress)) {
        if let Some(report) = &self.options.progress {
            let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
            change(&mut state);
            report(*state);
        }
    }
}
