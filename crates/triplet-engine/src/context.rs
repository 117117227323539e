//! What all the operators of one running query share.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use triplet_index::Snapshot;
use triplet_planner::QueryPlan;

use crate::memory::Memory;
use crate::profile::Profile;
use crate::vocabulary::Vocabulary;
use crate::{EngineError, Result};

/// The limits within which a plan runs.
#[derive(Debug, Clone)]
pub struct Settings {
    /// The most rows in a batch.
    pub batch_rows: usize,
    /// The memory budget, in bytes.
    pub memory: usize,
    /// When the query began, and how long it may take.
    pub timeout: Option<(Instant, Duration)>,
    /// Stops the query once it is set.
    pub cancelled: Option<Arc<AtomicBool>>,
    /// Whether each operator's rows and time are recorded.
    pub profiled: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            batch_rows: 2048,
            memory: usize::MAX,
            timeout: None,
            cancelled: None,
            profiled: false,
        }
    }
}

pub(crate) struct Context {
    pub(crate) snapshot: Snapshot,
    pub(crate) settings: Settings,
    pub(crate) memory: Arc<Memory>,
    pub(crate) vocabulary: Vocabulary,
    pub(crate) profile: Option<Profile>,
    pub(crate) rows_read: AtomicU64,
}

impl Context {
    pub(crate) fn new(snapshot: Snapshot, query: &QueryPlan, mut settings: Settings) -> Self {
        settings.batch_rows = settings.batch_rows.clamp(1, 1 << 16);
        Self {
            memory: Memory::new(settings.memory),
            vocabulary: Vocabulary::new(&query.constants),
            profile: settings.profiled.then(Profile::default),
            rows_read: AtomicU64::new(0),
            snapshot,
            settings,
        }
    }

    #[inline]
    pub(crate) fn batch_rows(&self) -> usize {
        self.settings.batch_rows
    }

    /// Fails if the query must stop. Every loop calls it at least once per batch of work.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        if self.settings.cancelled.as_ref().is_some_and(|flag| flag.load(Relaxed)) {
            return Err(EngineError::Cancelled);
        }
        match self.settings.timeout {
            Some((began, limit)) if began.elapsed() >= limit => Err(EngineError::Timeout(limit)),
            _ => Ok(()),
        }
    }

    #[inline]
    pub(crate) fn count_read(&self, rows: u64) {
        self.rows_read.fetch_add(rows, Relaxed);
    }
}
