//! The threads that help queries. They are started when first needed, and shared by all.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long a thread looks out for another job before it sleeps. The steps of one query follow
/// each other more quickly than a sleeping core wakes.
const LINGER: Duration = Duration::from_micros(200);
const STACK_BYTES: usize = 8 << 20;

pub(super) type Job = Box<dyn FnOnce() + Send>;

#[derive(Default)]
struct Queue {
    jobs: VecDeque<Job>,
    /// Threads that have no job, and those of them that are asleep.
    idle: usize,
    asleep: usize,
}

pub(super) struct Pool {
    queue: Mutex<Queue>,
    wake: Condvar,
    /// The length of the queue, to be watched without its lock.
    waiting: AtomicUsize,
    /// A forked child has the pool without its threads.
    process: u32,
}

pub(super) static POOL: LazyLock<Pool> = LazyLock::new(|| Pool {
    queue: Mutex::default(),
    wake: Condvar::new(),
    waiting: AtomicUsize::new(0),
    process: std::process::id(),
});

impl Pool {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn has_threads(&self) -> bool {
        self.process == std::process::id()
    }

    /// Runs a job that does not panic, or drops it if no thread can be had.
    pub(super) fn spawn(&'static self, job: Job) {
        let mut queue = self.lock();
        if queue.jobs.len() >= queue.idle {
            let thread =
                std::thread::Builder::new().name("triplet".to_owned()).stack_size(STACK_BYTES);
            if thread.spawn(|| self.serve()).is_err() {
                return;
            }
            queue.idle += 1;
        }
        queue.jobs.push_back(job);
        self.waiting.store(queue.jobs.len(), Relaxed);
        if queue.jobs.len() > queue.idle - queue.asleep {
            self.wake.notify_one();
        }
    }

    fn serve(&self) {
        loop {
            let began = Instant::now();
            while self.waiting.load(Relaxed) == 0 && began.elapsed() < LINGER {
                std::thread::yield_now();
            }
            let mut queue = self.lock();
            queue.asleep += 1;
            let woken = self.wake.wait_while(queue, |queue| queue.jobs.is_empty());
            let mut queue = woken.unwrap_or_else(PoisonError::into_inner);
            queue.asleep -= 1;
            queue.idle -= 1;
            let job = queue.jobs.pop_front();
            self.waiting.store(queue.jobs.len(), Relaxed);
            drop(queue);
            job.into_iter().for_each(|job| job());
            self.lock().idle += 1;
        }
    }
}
