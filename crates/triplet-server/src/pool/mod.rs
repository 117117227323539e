//! The threads that work on the store, and the bounded queue before them.

mod download;
mod memory;
mod relay;

use std::collections::VecDeque;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle, Thread};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use triplet::CancellationToken;

pub(crate) use self::download::Download;
use self::relay::Relay;

/// That of a main thread, so a query that the command can run, the server can.
const STACK_BYTES: usize = 8 << 20;

/// Room for one job, waiting or running. A job gives it up before it sends its last bytes, so that
/// the client's next request finds it free.
pub(crate) type Place = OwnedSemaphorePermit;

struct Job {
    token: CancellationToken,
    work: Box<dyn FnOnce() + Send>,
}

#[derive(Default)]
struct Queue {
    jobs: VecDeque<Job>,
    /// Tell the downloads that have given up their slots, and want one again, that they have it.
    resumptions: VecDeque<SyncSender<()>>,
    /// The two kinds take turns, so that neither can keep the other waiting.
    is_jobs_turn: bool,
    /// How many of the `slots` are taken.
    running: usize,
    slots: usize,
    downloads: usize,
    /// A stack: the thread that worked last has the warmest caches.
    idle: Vec<Thread>,
    threads: Vec<JoinHandle<()>>,
    relay: Option<Relay>,
    is_closed: bool,
}

impl Queue {
    fn next_job(&mut self) -> Option<Job> {
        if self.running >= self.slots {
            return None;
        }
        let job = self.jobs.pop_front()?;
        self.running += 1;
        self.is_jobs_turn = false;
        self.resume();
        Some(job)
    }

    /// Gives free slots to downloads, for as long as it is their turn.
    fn resume(&mut self) {
        while self.running < self.slots
            && (self.jobs.is_empty() || !self.is_jobs_turn)
            && let Some(signal) = self.resumptions.pop_front()
        {
            self.running += usize::from(signal.send(()).is_ok());
            self.is_jobs_turn = true;
        }
    }

    /// Sees that every free slot is taken, if there is something to take it.
    fn fill_slots(&mut self) {
        self.resume();
        self.wake(self.jobs.len().min(self.slots.saturating_sub(self.running)));
    }

    fn wake(&mut self, threads: usize) {
        self.idle.drain(self.idle.len().saturating_sub(threads)..).for_each(|it| it.unpark());
    }
}

/// A handle on a pool, whose threads live until it is closed.
#[derive(Clone)]
pub(crate) struct Pool {
    name: &'static str,
    queue: Arc<Mutex<Queue>>,
    places: Arc<Semaphore>,
}

impl Pool {
    /// A pool with no threads yet, in which `slots` jobs may run while `more` wait.
    pub(crate) fn new(name: &'static str, slots: usize, more: usize) -> Self {
        let places = Semaphore::new(slots.saturating_add(more).min(Semaphore::MAX_PERMITS));
        let queue = Mutex::new(Queue { slots, ..Queue::default() });
        Self { name, queue: Arc::new(queue), places: Arc::new(places) }
    }

    /// Each thread runs one job at a time. A pool that is to [`drive`](Self::drive) needs one more.
    pub(crate) fn add_threads(&self, threads: usize) -> io::Result<()> {
        (0..threads).try_for_each(|_| self.add_thread(&mut self.lock()))
    }

    fn add_thread(&self, queue: &mut Queue) -> io::Result<()> {
        let pool = self.clone();
        let builder = thread::Builder::new().name(self.name.to_owned()).stack_size(STACK_BYTES);
        queue.threads.push(builder.spawn(move || pool.work())?);
        Ok(())
    }

    /// A place, unless all are taken by jobs that somebody still waits for.
    pub(crate) fn place(&self) -> Option<Place> {
        let take = || self.places.clone().try_acquire_owned().ok();
        take().or_else(|| {
            let mut queue = self.lock();
            queue.jobs.retain(|job| !job.token.is_cancelled());
            queue.resume();
            take()
        })
    }

    /// Runs `work` in its turn, unless the token is cancelled by then.
    pub(crate) fn submit(&self, token: CancellationToken, work: impl FnOnce() + Send + 'static) {
        let mut queue = self.lock();
        queue.jobs.push_back(Job { token, work: Box::new(work) });
        match &queue.relay {
            Some(relay) => relay.wake_driver(),
            None => queue.wake(1),
        }
    }

    /// Lets the threads end once there is no job left, and gives them to wait for.
    pub(crate) fn close(&self) -> Vec<JoinHandle<()>> {
        let mut queue = self.lock();
        queue.is_closed = true;
        queue.wake(usize::MAX);
        std::mem::take(&mut queue.threads)
    }

    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&self) {
        let (this, mut has_run) = (thread::current(), false);
        loop {
            let mut queue = self.lock();
            queue.running -= usize::from(has_run);
            queue.resume();
            // It is still listed if it woke by itself.
            queue.idle.retain(|thread| thread.id() != this.id());
            let job = if let Some(runtime) = queue.relay.as_mut().and_then(Relay::take_runtime) {
                drop(queue);
                self.take_turn(runtime)
            } else if let Some(job) = queue.next_job() {
                drop(queue);
                Some(job)
            } else if queue.is_closed {
                return;
            } else {
                queue.idle.push(this.clone());
                drop(queue);
                thread::park();
                None
            };
            has_run = job.is_some();
            if let Some(job) = job.filter(|job| !job.token.is_cancelled()) {
                // A panic drops the job's reply, which fails that request alone.
                let _ = catch_unwind(AssertUnwindSafe(job.work));
            }
        }
    }
}
