//! Who works on a query. It runs on the thread that reads its rows, and borrows helpers only while
//! cores are idle, so it never waits behind another query and can always be stopped.

mod pool;
mod scope;

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::{Duration, Instant};

use self::pool::POOL;
pub(crate) use self::scope::Scope;

/// How long another thread is waited for without going to sleep.
pub(crate) const SPIN: Duration = Duration::from_micros(100);
const MOST_THREADS: usize = 1024;

static CORES: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
/// The helpers that all queries have borrowed, less the threads that wait.
static BORROWED: AtomicIsize = AtomicIsize::new(0);

/// The threads of one query.
pub(crate) struct Scheduler {
    /// The most that work at once, or 0 for one on each core.
    threads: usize,
    borrowed: AtomicIsize,
    /// Helpers that are working ahead of the query's reader.
    ahead: AtomicUsize,
    is_closed: AtomicBool,
}

/// The right to keep one more thread busy.
struct Permit(Arc<Scheduler>);

impl Drop for Permit {
    fn drop(&mut self) {
        self.0.count(-1);
    }
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Scheduler {
    pub(crate) fn new(threads: usize) -> Arc<Self> {
        Arc::new(Self {
            threads: threads.min(MOST_THREADS),
            borrowed: AtomicIsize::new(0),
            ahead: AtomicUsize::new(0),
            is_closed: AtomicBool::new(false),
        })
    }

    #[inline]
    pub(crate) fn threads(&self) -> usize {
        if self.threads == 0 { *CORES } else { self.threads }
    }

    fn count(&self, change: isize) {
        self.borrowed.fetch_add(change, Relaxed);
        BORROWED.fetch_add(change, Relaxed);
    }

    fn permit(self: &Arc<Self>) -> Option<Permit> {
        let take = |count: &AtomicIsize, threads: usize| {
            count
                .fetch_update(Relaxed, Relaxed, |now| {
                    (now + 1 < threads as isize).then_some(now + 1)
                })
                .ok()
        };
        take(&self.borrowed, self.threads())?;
        if take(&BORROWED, self.threads().max(*CORES)).is_none() {
            self.borrowed.fetch_sub(1, Relaxed);
            return None;
        }
        Some(Permit(Arc::clone(self))).filter(|_| POOL.has_threads())
    }

    /// Has each helper that is idle, up to `most`, run a job that `make` gives. Nobody waits for
    /// those until the query [ends](Self::close). They must not panic.
    pub(crate) fn work_ahead<J: FnOnce() + Send + 'static>(
        self: &Arc<Self>,
        most: usize,
        make: impl Fn() -> J,
    ) {
        for permit in std::iter::from_fn(|| self.permit()).take(most) {
            let job = make();
            POOL.spawn(Box::new(move || {
                permit.0.ahead.fetch_add(1, SeqCst);
                if permit.0.is_closed.load(SeqCst) {
                    drop(job)
                } else {
                    job()
                }
                permit.0.ahead.fetch_sub(1, SeqCst);
            }));
        }
    }

    #[inline]
    pub(crate) fn is_closed(&self) -> bool {
        self.is_closed.load(Relaxed)
    }

    /// Whether the helpers that it has borrowed still exist, which in a forked child they do not.
    pub(crate) fn has_helpers(&self) -> bool {
        POOL.has_threads()
    }

    /// Stops the helpers that work ahead, and waits until none is left.
    pub(crate) fn close(&self) {
        self.is_closed.store(true, SeqCst);
        let mut pause = Duration::ZERO;
        while self.ahead.load(SeqCst) > 0 && self.has_helpers() {
            std::thread::sleep(pause.saturating_sub(SPIN));
            pause += Duration::from_micros(1);
        }
    }

    /// Runs `wait`, which sleeps, and meanwhile lets a helper take this thread's place.
    pub(crate) fn blocked<T>(&self, wait: impl FnOnce() -> T) -> T {
        self.count(-1);
        let outcome = wait();
        self.count(1);
        outcome
    }

    /// Takes a lock that may be held for long, by a thread that could use help meanwhile.
    pub(crate) fn lock<'a, T>(&self, mutex: &'a Mutex<T>) -> MutexGuard<'a, T> {
        let mut began = None;
        loop {
            match mutex.try_lock() {
                Ok(guard) => return guard,
                Err(TryLockError::WouldBlock)
                    if began.get_or_insert_with(Instant::now).elapsed() < SPIN =>
                {
                    std::hint::spin_loop();
                }
                Err(_) => return self.blocked(|| lock(mutex)),
            }
        }
    }

    /// Calls `work` for each item, on this thread and on those that are idle, until one fails.
    pub(crate) fn for_each<T: Send, E: Send>(
        self: &Arc<Self>,
        mut items: impl Iterator<Item = T> + Send,
        work: impl Fn(T) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        if items.size_hint().0 < 2 || self.threads() == 1 {
            return items.try_for_each(work);
        }
        let queue = Mutex::new(Ok(items));
        let next = || {
            let mut queue = lock(&queue);
            let items = queue.as_mut().ok()?;
            Some((items.next()?, items.size_hint().0))
        };
        self.scope(&|scope| {
            while let Some((item, left)) = next() {
                scope.recruit(left);
                if let Err(error) = work(item) {
                    *lock(&queue) = Err(error);
                }
            }
        });
        queue.into_inner().unwrap_or_else(PoisonError::into_inner).map(drop)
    }
}
