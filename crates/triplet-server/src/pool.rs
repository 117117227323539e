//! The threads that work on the store, and the bounded queue before them.

use std::collections::VecDeque;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle, Thread};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use triplet::CancellationToken;

use crate::linger::{NEXT_REQUEST, linger};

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
    /// A stack: the thread that worked last has the warmest caches.
    idle: Vec<Thread>,
    threads: Vec<JoinHandle<()>>,
    is_closed: bool,
}

pub(crate) struct Pool {
    queue: Arc<Mutex<Queue>>,
    places: Arc<Semaphore>,
    all_places: usize,
    /// How many jobs there have been, which a lingering thread watches.
    submitted: Arc<AtomicU64>,
}

impl Pool {
    pub(crate) fn start(name: &str, threads: usize, waiting: usize) -> io::Result<Self> {
        let places = threads.saturating_add(waiting).min(Semaphore::MAX_PERMITS);
        let pool = Self {
            queue: Arc::default(),
            places: Arc::new(Semaphore::new(places)),
            all_places: places,
            submitted: Arc::default(),
        };
        for _ in 0..threads {
            let (queue, submitted) = (pool.queue.clone(), pool.submitted.clone());
            let builder = thread::Builder::new().name(name.to_owned()).stack_size(STACK_BYTES);
            let thread = builder.spawn(move || work(&queue, &submitted))?;
            lock(&pool.queue).threads.push(thread);
        }
        Ok(pool)
    }

    /// A place, unless all are taken by jobs that somebody still waits for.
    pub(crate) fn place(&self) -> Option<Place> {
        let take = || self.places.clone().try_acquire_owned().ok();
        take().or_else(|| {
            lock(&self.queue).jobs.retain(|job| !job.token.is_cancelled());
            take()
        })
    }

    /// Whether at most one job is waiting or running.
    pub(crate) fn is_quiet(&self) -> bool {
        self.places.available_permits() + 1 >= self.all_places
    }

    /// Runs `work` in its turn, unless the token is cancelled by then.
    pub(crate) fn submit(&self, token: CancellationToken, work: impl FnOnce() + Send + 'static) {
        let mut queue = lock(&self.queue);
        queue.jobs.push_back(Job { token, work: Box::new(work) });
        let idle = queue.idle.pop();
        drop(queue);
        self.submitted.fetch_add(1, Relaxed);
        idle.inspect(|thread| thread.unpark());
    }

    /// Lets the threads end once there is no job left, and gives them to wait for.
    pub(crate) fn close(&self) -> Vec<JoinHandle<()>> {
        let mut queue = lock(&self.queue);
        queue.is_closed = true;
        queue.idle.drain(..).for_each(|thread| thread.unpark());
        std::mem::take(&mut queue.threads)
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.close();
    }
}

fn lock(queue: &Mutex<Queue>) -> MutexGuard<'_, Queue> {
    queue.lock().unwrap_or_else(PoisonError::into_inner)
}

fn work(shared: &Mutex<Queue>, submitted: &AtomicU64) {
    let (this, mut has_worked) = (thread::current(), false);
    loop {
        let mut queue = lock(shared);
        // It is still listed if it woke by itself.
        queue.idle.retain(|thread| thread.id() != this.id());
        if let Some(job) = queue.jobs.pop_front() {
            drop(queue);
            has_worked = true;
            if !job.token.is_cancelled() {
                // A panic drops the job's reply, which fails that request alone.
                let _ = catch_unwind(AssertUnwindSafe(job.work));
            }
        } else if queue.is_closed {
            return;
        } else {
            queue.idle.push(this.clone());
            let seen = submitted.load(Relaxed);
            drop(queue);
            if std::mem::take(&mut has_worked) {
                linger(NEXT_REQUEST, || (submitted.load(Relaxed) != seen).then_some(()));
            }
            // This returns at once if the job was for this thread.
            thread::park();
        }
    }
}
