//! What all the operators of one running query share.

use std::cell::Cell;
use std::fmt::Write;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

use oxiri::Iri;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use triplet_dictionary::{Id, Moment, MomentType};
use triplet_files::Scratch;
use triplet_index::Snapshot;
use triplet_planner::QueryPlan;

use crate::memory::Memory;
use crate::profile::Profile;
use crate::scheduler::Scheduler;
use crate::vocabulary::Vocabulary;
use crate::{EngineError, Result, Settings};

/// Seeded by the system. The thread's own generator would repeat its numbers in a forked child.
pub(crate) fn random_source() -> StdRng {
    StdRng::from_os_rng()
}

thread_local! {
    /// The checks that are left of a [trial](Context::within).
    static STEPS: Cell<Option<u64>> = const { Cell::new(None) };
}

pub(crate) struct Context {
    pub(crate) snapshot: Snapshot,
    pub(crate) settings: Settings,
    pub(crate) memory: Arc<Memory>,
    pub(crate) scheduler: Arc<Scheduler>,
    pub(crate) vocabulary: Vocabulary,
    pub(crate) profile: Option<Profile>,
    pub(crate) rows_read: AtomicU64,
    /// The IRI against which `IRI()` resolves.
    pub(crate) base: Option<Iri<String>>,
    /// The ids before this one sort as their terms do.
    pub(crate) ordered_end: Id,
    scratch: OnceLock<Scratch>,
    now: OnceLock<Moment>,
}

impl Context {
    pub(crate) fn new(snapshot: Snapshot, query: &QueryPlan, mut settings: Settings) -> Self {
        settings.batch_rows = settings.batch_rows.clamp(1, 1 << 16);
        let memory = Memory::new(settings.memory);
        Self {
            vocabulary: Vocabulary::new(&query.constants, &memory),
            memory,
            scheduler: Scheduler::new(settings.threads),
            base: query.base.clone().and_then(|base| Iri::parse(base).ok()),
            ordered_end: query.ordered_end,
            now: OnceLock::new(),
            profile: settings.profiled.then(Profile::default),
            scratch: OnceLock::new(),
            rows_read: AtomicU64::new(0),
            snapshot,
            settings,
        }
    }

    #[inline]
    pub(crate) fn batch_rows(&self) -> usize {
        self.settings.batch_rows
    }

    /// The fewest rows that are worth a task of their own.
    #[inline]
    pub(crate) fn task_rows(&self) -> usize {
        8 * self.batch_rows()
    }

    /// Fails if the query must stop. Every loop calls it at least once per batch of work.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        let is_spent = STEPS.get().is_some_and(|left| {
            STEPS.set(Some(left.saturating_sub(1)));
            left <= 1
        });
        if is_spent || self.scheduler.is_closed() {
            Err(EngineError::Cancelled)
        } else {
            self.settings.check()
        }
    }

    /// What `work` gives, unless it comes to more than so many [checks](Self::check) on this thread.
    pub(crate) fn within<T>(
        &self,
        steps: u64,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<Option<T>> {
        /// Also if an application's function panics.
        struct Restore(Option<u64>);
        impl Drop for Restore {
            fn drop(&mut self) {
                STEPS.set(self.0);
            }
        }
        let outer = Restore(STEPS.replace(Some(steps)));
        let outcome = work();
        let is_spent = STEPS.get() == Some(0);
        drop(outer);
        if is_spent { self.check().map(|()| None) } else { outcome.map(Some) }
    }

    /// Calls `work` for each item, on this thread and on those that are idle, until one fails.
    pub(crate) fn for_each<T: Send>(
        &self,
        items: impl IntoIterator<Item = T, IntoIter: Send>,
        work: impl Fn(T) -> Result<()> + Sync,
    ) -> Result<()> {
        self.scheduler.for_each(items.into_iter(), |item| self.check().and_then(|()| work(item)))
    }

    /// What `work` makes of each item, in their order.
    pub(crate) fn map<T: Send, U: Send>(
        &self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator + Send>,
        work: impl Fn(T) -> Result<U> + Sync,
    ) -> Result<Vec<U>> {
        let items = items.into_iter();
        let mut results = Vec::from_iter((0..items.len()).map(|_| None));
        self.for_each(items.zip(&mut results), |(item, slot)| {
            work(item).map(|it| *slot = Some(it))
        })?;
        Ok(results.into_iter().flatten().collect())
    }

    /// Room in memory for an eighth of the budget, and beyond that in the temporary folder.
    pub(crate) fn scratch(&self) -> &Scratch {
        self.scratch.get_or_init(|| Scratch::new(std::env::temp_dir(), self.memory.budget() / 8))
    }

    pub(crate) fn spilled_bytes(&self) -> u64 {
        self.scratch.get().map_or(0, Scratch::spilled_bytes)
    }

    /// The query's one value of `NOW()`.
    pub(crate) fn now(&self) -> Moment {
        *self.now.get_or_init(|| {
            let since = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
            let seconds = since.as_secs() as i64;
            let nanos = since.subsec_nanos();
            Moment { of: MomentType::DateTime, seconds, nanos, zone: Some(0) }
        })
    }

    #[inline]
    pub(crate) fn count_read(&self, rows: u64) {
        self.rows_read.fetch_add(rows, Relaxed);
    }
}

/// Labels for new blank nodes. Those of loaded data start with `b`.
#[derive(Default)]
pub(crate) struct Labels {
    /// Keeps these apart from those of any other thread or query.
    salt: Option<u64>,
    made: u64,
}

impl Labels {
    pub(crate) fn write_next(&mut self, out: &mut String) {
        let salt = self.salt.get_or_insert_with(|| random_source().random());
        let _ = write!(out, "q{salt:016x}n{}", self.made);
        self.made += 1;
    }
}
