//! The threads that help queries. A query works on its own thread and borrows only helpers that
//! are idle, so it never waits behind another, and can always be stopped.

mod offer;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

struct Helpers {
    pool: ThreadPool,
    idle: AtomicUsize,
    /// A forked child has the pool without its threads.
    process: u32,
}

static THREADS: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

static HELPERS: LazyLock<Option<Helpers>> = LazyLock::new(|| {
    let count = Some(threads() - 1).filter(|&count| count > 0)?;
    let builder = ThreadPoolBuilder::new().num_threads(count).thread_name(|_| "triplet".to_owned());
    Some(Helpers {
        pool: builder.build().ok()?,
        idle: AtomicUsize::new(count),
        process: std::process::id(),
    })
});

/// The most threads that work on one query.
pub fn threads() -> usize {
    *THREADS
}

/// Calls `work` for each item, on this thread and on those that are idle, until one fails.
pub fn for_each<T: Send, E: Send>(
    items: &mut [T],
    work: impl Fn(&mut T) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let wanted = items.len().saturating_sub(1);
    let helpers = (wanted > 0).then(|| HELPERS.as_ref()).flatten();
    let Some(Helpers { pool, idle, .. }) = helpers.filter(|it| it.process == std::process::id())
    else {
        return items.iter_mut().try_for_each(work);
    };
    let queue = Mutex::new(Ok(items.iter_mut()));
    let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    let next = || lock().as_mut().ok()?.next();
    let drain = || {
        if let Err(error) = std::iter::from_fn(next).try_for_each(&work) {
            *lock() = Err(error);
        }
    };
    let rest = |count: usize| Some(count.saturating_sub(wanted));
    let borrowed = idle.fetch_update(Relaxed, Relaxed, rest).map_or(0, |count| count.min(wanted));
    let outcome = offer::share(pool, borrowed, &drain);
    idle.fetch_add(borrowed, Relaxed);
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    queue.into_inner().unwrap_or_else(PoisonError::into_inner).map(drop)
}
