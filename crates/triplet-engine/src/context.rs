//! What all the operators of one running query share.

use std::collections::HashMap;
use std::fmt::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant, SystemTime};

use oxiri::Iri;
use oxrdf::{NamedNode, Term};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use triplet_dictionary::{Id, Moment, MomentType};
use triplet_index::Snapshot;
use triplet_planner::QueryPlan;

use crate::expression::{Patterns, Sweeps};
use crate::memory::Memory;
use crate::profile::Profile;
use crate::spill::Spill;
use crate::vocabulary::Vocabulary;
use crate::{EngineError, Result};

/// An application's functions, by name. One that gives `None` makes an expression error.
pub type Functions = Arc<HashMap<NamedNode, Arc<dyn Fn(&[Term]) -> Option<Term> + Send + Sync>>>;

/// The limits within which a plan runs, and the functions that it may call.
#[derive(Clone)]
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
    /// The application's functions.
    pub functions: Functions,
    /// What answers for the endpoint of a `SERVICE`.
    pub service: Option<crate::ServiceHandler>,
}

impl Settings {
    /// Fails once the run is cancelled or out of time.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.cancelled.as_ref().is_some_and(|flag| flag.load(Relaxed)) {
            return Err(EngineError::Cancelled);
        }
        match self.timeout {
            Some((began, limit)) if began.elapsed() >= limit => Err(EngineError::Timeout(limit)),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings")
            .field("batch_rows", &self.batch_rows)
            .field("memory", &self.memory)
            .field("timeout", &self.timeout)
            .field("cancelled", &self.cancelled)
            .field("profiled", &self.profiled)
            .field("functions", &self.functions.keys())
            .field("service", &self.service.is_some())
            .finish()
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            batch_rows: 2048,
            memory: usize::MAX,
            timeout: None,
            cancelled: None,
            profiled: false,
            functions: Functions::default(),
            service: None,
        }
    }
}

/// Seeded by the system. The thread's own generator would repeat its numbers in a forked child.
pub(crate) fn random_source() -> StdRng {
    StdRng::from_os_rng()
}

pub(crate) struct Context {
    pub(crate) snapshot: Snapshot,
    pub(crate) settings: Settings,
    pub(crate) memory: Arc<Memory>,
    pub(crate) vocabulary: Vocabulary,
    pub(crate) profile: Option<Profile>,
    pub(crate) spill: Spill,
    pub(crate) rows_read: AtomicU64,
    /// The IRI against which `IRI()` resolves.
    pub(crate) base: Option<Iri<String>>,
    /// The ids before this one sort as their terms do.
    pub(crate) ordered_end: Id,
    pub(crate) patterns: Patterns,
    pub(crate) sweeps: Sweeps,
    now: OnceLock<Moment>,
    /// Keeps this query's blank nodes apart from those of any other.
    salt: OnceLock<u64>,
    blank_nodes: AtomicU64,
}

impl Context {
    pub(crate) fn new(snapshot: Snapshot, query: &QueryPlan, mut settings: Settings) -> Self {
        settings.batch_rows = settings.batch_rows.clamp(1, 1 << 16);
        let memory = Memory::new(settings.memory);
        Self {
            vocabulary: Vocabulary::new(&query.constants, &memory),
            memory,
            base: query.base.clone().and_then(|base| Iri::parse(base).ok()),
            ordered_end: query.ordered_end,
            patterns: Patterns::default(),
            sweeps: Sweeps::default(),
            now: OnceLock::new(),
            salt: OnceLock::new(),
            blank_nodes: AtomicU64::new(0),
            profile: settings.profiled.then(Profile::default),
            spill: Spill::default(),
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
        self.settings.check()
    }

    /// The query's one value of `NOW()`.
    pub(crate) fn now(&self) -> Moment {
        *self.now.get_or_init(|| {
            let since = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
            let (seconds, nanos) = (since.as_secs() as i64, since.subsec_nanos());
            Moment { of: MomentType::DateTime, seconds, nanos, zone: Some(0) }
        })
    }

    /// Appends the label of a new blank node. Those of loaded data start with `b`.
    pub(crate) fn write_fresh_label(&self, out: &mut String) {
        let salt = self.salt.get_or_init(|| random_source().random());
        let _ = write!(out, "q{salt:016x}n{}", self.blank_nodes.fetch_add(1, Relaxed));
    }

    #[inline]
    pub(crate) fn count_read(&self, rows: u64) {
        self.rows_read.fetch_add(rows, Relaxed);
    }
}
