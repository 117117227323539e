//! What every step of a load works with, and the threads on which it runs.

use std::io;
use std::sync::mpsc::{self, SyncSender};

use triplet_files::{GenerationWriter, Scratch, StorageError};

use crate::Options;
use crate::budget::Budget;
use crate::tracker::ProgressTracker;

/// The destination, the options and the resources of one load.
pub(crate) struct LoadContext<'a> {
    pub(crate) generation: &'a GenerationWriter,
    pub(crate) options: &'a Options,
    pub(crate) scratch: Scratch,
    pub(crate) budget: Budget,
    pub(crate) progress: ProgressTracker<'a>,
    syncs: SyncSender<()>,
}

impl<'a> LoadContext<'a> {
    pub(crate) fn new(
        generation: &'a GenerationWriter,
        options: &'a Options,
        syncs: SyncSender<()>,
    ) -> Self {
        let budget = Budget::new(options);
        let folder = options.temp_dir.as_deref().unwrap_or(generation.path());
        let scratch = Scratch::new(folder, budget.scratch());
        Self {
            generation,
            options,
            scratch,
            budget,
            progress: ProgressTracker::new(options),
            syncs,
        }
    }

    /// Has the finished files made durable while work goes on, so that the commit waits less.
    pub(crate) fn sync_soon(&self) {
        // Either a request is already waiting, or a sync has failed, which will fail the load.
        let _ = self.syncs.try_send(());
    }
}

/// Does `work` on a pool of threads, while another syncs the files that it finishes.
pub(crate) fn run<T: Send, E: Send + From<StorageError>>(
    generation: &GenerationWriter,
    options: &Options,
    work: impl FnOnce(&LoadContext<'_>) -> Result<T, E> + Send,
) -> Result<T, E> {
    let no_thread = || StorageError::io("start a thread to write", generation.path());
    std::thread::scope(|scope| {
        let (syncs, requests) = mpsc::sync_channel(1);
        let sync = || requests.into_iter().try_for_each(|()| generation.sync());
        let syncer = std::thread::Builder::new().spawn_scoped(scope, sync).map_err(no_thread())?;
        let context = LoadContext::new(generation, options, syncs);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(context.budget.threads).build();
        let pool = pool.map_err(io::Error::other).map_err(no_thread())?;
        let outcome = pool.install(|| work(&context));
        drop(context);
        // A sync that failed once may succeed when repeated, with the data lost all the same.
        let synced = syncer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        outcome.and_then(|done| Ok(synced.map(|()| done)?))
    })
}
