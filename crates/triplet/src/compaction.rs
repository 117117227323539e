//! Folding the log into a new generation, on request or by itself.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use triplet_files::{FolderWriter, GenerationWriter};

use crate::error::Lift;
use crate::head::Head;
use crate::store::PATIENCE;
use crate::{Error, Result, Snapshot, Store};

/// A compaction is due after one change for every so many quads of the generation,
const QUADS_PER_CHANGE: u64 = 16;
/// but no sooner than after this many changes,
const FEWEST_CHANGES: u64 = 10_000;
/// and no later than after this many, which bounds the memory of the delta.
const MOST_CHANGES: u64 = 2_000_000;
/// It is also due when the log is half as large as the generation, within these bounds.
const FEWEST_BYTES: u64 = 1 << 20;
const MOST_BYTES: u64 = 1 << 28;
/// A compaction keeps to the budget of the write that starts it, but has no less than this.
const LEAST_MEMORY: usize = 64 << 20;
/// A finished generation is worth waiting for the lock longer than a writer does.
const LONG_PATIENCE: Duration = Duration::from_secs(60);

/// How full the log is. At 1, a compaction is due.
fn pressure(snapshot: &Snapshot) -> f64 {
    let index = snapshot.index();
    let changes = (index.index().quads() / QUADS_PER_CHANGE).clamp(FEWEST_CHANGES, MOST_CHANGES);
    let bytes = (snapshot.file_bytes / 2).clamp(FEWEST_BYTES, MOST_BYTES);
    (index.changes() as f64 / changes as f64).max(snapshot.log_end as f64 / bytes as f64)
}

/// A compaction that has begun.
struct Compaction {
    generation: GenerationWriter,
    source: Snapshot,
}

impl Compaction {
    fn begin(writer: &FolderWriter, source: Snapshot) -> Result<Self> {
        Ok(Self { generation: writer.begin().lift()?, source })
    }

    /// Builds the generation without the writer's lock, and then takes that to carry over what was
    /// committed meanwhile. Gives `false` if another generation has got there first.
    fn finish(self, head: &Head, memory: Option<usize>) -> Result<bool> {
        let Self { generation, source } = self;
        triplet_loader::rebuild(&generation, source.index(), memory).lift()?;
        let mut next = triplet_index::Snapshot::open(&generation.files()).lift()?;
        let (mut writer, latest) = head.writer(LONG_PATIENCE)?;
        if !writer.is_followed_by(&generation) {
            return Ok(false);
        }
        next.repeat(latest.index(), source.index().changes()).lift()?;
        let (record, scopes) =
            (next.record(), triplet_loader::blank_scopes(&writer, latest.index()));
        let records = Some(&record[..]).filter(|record| !record.is_empty());
        writer.commit_with_log(generation, scopes, records).lift()?;
        // The old generation's room is freed only when nothing here maps it.
        head.catch_up(&mut writer).map(|_| true)
    }
}

type Listener = Arc<dyn Fn(&Error) + Send + Sync>;

/// The thread on which a store compacts by itself. Dropping this waits for it.
#[derive(Default)]
pub(crate) struct Compactor(Mutex<Background>);

#[derive(Default)]
struct Background {
    /// It gives the pressure at which it failed, or else 0.
    thread: Option<JoinHandle<f64>>,
    /// After a failure, as on a full disk, the log must grow by a quarter before the next try.
    failed_at: f64,
    /// The process that the thread is in.
    process: u32,
    /// Who is told of a failure.
    listeners: Vec<Listener>,
}

impl Background {
    fn join(&mut self) {
        if let Some(thread) = self.thread.take() {
            self.failed_at = thread.join().unwrap_or(f64::MAX);
        }
    }
}

impl Compactor {
    /// Ends a write that left `latest`, and starts a compaction if one is due. The write is durable
    /// already, so a failure here is not its own.
    pub(crate) fn after_write(
        &self,
        head: &Arc<Head>,
        writer: FolderWriter,
        latest: Snapshot,
        memory: Option<usize>,
    ) {
        let now = pressure(&latest);
        let is_ours_to_start = now >= 1.0 && !writer.is_generation_under_way();
        drop((writer, latest));
        if now < 1.0 {
            self.0.try_lock().into_iter().for_each(|mut it| it.failed_at = 0.0);
            return;
        }
        let mut background = self.lock();
        // A writer that outruns compaction waits for it, so that the log stays bounded.
        if now >= 3.0 || background.thread.as_ref().is_some_and(JoinHandle::is_finished) {
            background.join();
        }
        if is_ours_to_start && background.thread.is_none() && now >= 1.25 * background.failed_at {
            let head = Arc::clone(head);
            let memory = memory.map(|bytes| bytes.max(LEAST_MEMORY));
            let listeners = background.listeners.clone();
            let fail = move |error| {
                listeners.iter().for_each(|listener| listener(&error));
                now
            };
            let fail_there = fail.clone();
            let work = move || {
                let bug = |_| Err(Error::io("compact")(io::Error::other("it met a bug")));
                let outcome = catch_unwind(AssertUnwindSafe(|| compact_while_due(&head, memory)));
                outcome.unwrap_or_else(bug).map_or_else(fail_there, |()| 0.0)
            };
            match std::thread::Builder::new().name("triplet-compaction".into()).spawn(work) {
                Ok(thread) => background.thread = Some(thread),
                Err(error) => background.failed_at = fail(Error::io("start a thread")(error)),
            }
        }
    }

    fn lock(&self) -> MutexGuard<'_, Background> {
        let (mut background, ours) =
            (self.0.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
        if std::mem::replace(&mut background.process, ours) != ours {
            // A forked child has the handle without its thread.
            std::mem::forget(background.thread.take());
        }
        background
    }
}

impl Drop for Compactor {
    fn drop(&mut self) {
        self.lock().join();
    }
}

/// What was committed during one compaction may call for a second. Any more are left to the next
/// write, so that a busy process elsewhere cannot keep this one from ending.
fn compact_while_due(head: &Head, memory: Option<usize>) -> Result<()> {
    for _ in 0..2 {
        if pressure(&head.snapshot()?) < 1.0 {
            break;
        }
        let (writer, latest) = head.writer(PATIENCE)?;
        if pressure(&latest) < 1.0 || writer.is_generation_under_way() {
            break;
        }
        let compaction = Compaction::begin(&writer, latest)?;
        drop(writer);
        compaction.finish(head, memory)?;
    }
    Ok(())
}

impl Store {
    /// Calls `report` whenever a compaction fails that a later write through this store or its
    /// clones starts by itself. Every commit stands, but the log grows and queries slow down until
    /// a compaction succeeds.
    ///
    /// It is called on the compaction's thread, which writers may wait for, so it must not use the
    /// store. Each call of this method adds a listener.
    ///
    /// ```
    /// let store = triplet::Store::temporary()?;
    /// store.on_compaction_error(|error| eprintln!("cannot compact: {error}"));
    /// # Ok::<(), triplet::Error>(())
    /// ```
    pub fn on_compaction_error(&self, report: impl Fn(&Error) + Send + Sync + 'static) {
        self.compactor().lock().listeners.push(Arc::new(report));
    }

    /// Rewrites the store without the log of its changes and without unused terms, and gathers
    /// fresh statistics. It needs room for a second copy. Others may read and write meanwhile.
    ///
    /// A store does this by itself as changes add up, so the call is needed only to get the least
    /// size and the best speed at once.
    pub fn compact(&self) -> Result<()> {
        self.compactor().lock().join();
        loop {
            let (writer, latest) = self.writer()?;
            if latest.index().changes() == 0 {
                return Ok(());
            }
            let compaction = Compaction::begin(&writer, latest)?;
            drop(writer);
            if compaction.finish(self.head(), None)? {
                return Ok(());
            }
        }
    }
}
