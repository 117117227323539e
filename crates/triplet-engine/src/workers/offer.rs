//! Work that helpers may join. Unlike a scope of `rayon`, it does not wait for one that has not
//! begun, since a sleeping core can take longer to wake than a whole query does to run.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use rayon::ThreadPool;

/// How long a helper's last piece is waited for without going to sleep.
const LAST_PIECE: Duration = Duration::from_micros(500);

type Work<'a> = &'a (dyn Fn() + Sync);

struct State {
    /// `None` once the offer is withdrawn.
    work: Option<Work<'static>>,
    joined: usize,
    outcome: thread::Result<()>,
}

struct Offer {
    state: Mutex<State>,
    left: Condvar,
}

impl Offer {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn join(&self) {
        let mut state = self.lock();
        let Some(work) = state.work else { return };
        state.joined += 1;
        drop(state);
        let outcome = catch_unwind(AssertUnwindSafe(work));
        let mut state = self.lock();
        state.joined -= 1;
        if state.outcome.is_ok() {
            state.outcome = outcome;
        }
        self.left.notify_one();
    }

    fn withdraw(&self) -> thread::Result<()> {
        self.lock().work = None;
        let began = Instant::now();
        while self.lock().joined > 0 && began.elapsed() < LAST_PIECE {
            thread::yield_now();
        }
        let state = self.left.wait_while(self.lock(), |state| state.joined > 0);
        std::mem::replace(&mut state.unwrap_or_else(PoisonError::into_inner).outcome, Ok(()))
    }
}

/// Calls `work` here, and on as many of the `helpers` as begin before that call ends. Gives a panic
/// of any of them.
pub(super) fn share(pool: &ThreadPool, helpers: usize, work: Work<'_>) -> thread::Result<()> {
    // SAFETY: the reference is used only by a helper that is counted in `joined`, which it enters
    // under the lock while the offer stands. Every way out of this function, a panic included,
    // passes `withdraw`, which ends the offer and waits until none is counted.
    let lasting = unsafe { std::mem::transmute::<Work<'_>, Work<'static>>(work) };
    let state = Mutex::new(State { work: Some(lasting), joined: 0, outcome: Ok(()) });
    let offer = Arc::new(Offer { state, left: Condvar::new() });
    let ours = catch_unwind(AssertUnwindSafe(|| {
        for _ in 0..helpers {
            let offer = Arc::clone(&offer);
            pool.spawn(move || offer.join());
        }
        work();
    }));
    offer.withdraw().and(ours)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    use std::sync::{Barrier, mpsc};

    use super::*;

    fn pool() -> ThreadPool {
        rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap()
    }

    #[test]
    fn a_helper_that_comes_late_is_not_waited_for_and_does_nothing() {
        let (pool, calls, (release, held)) = (pool(), AtomicUsize::new(0), mpsc::channel());
        pool.spawn(move || held.recv().unwrap());
        share(&pool, 1, &|| _ = calls.fetch_add(1, Relaxed)).unwrap();
        release.send(()).unwrap();
        assert_eq!(pool.install(|| calls.load(Relaxed)), 1);
    }

    #[test]
    fn a_helper_that_has_begun_is_waited_for_and_its_panic_is_given() {
        let (both, ours) = (Barrier::new(2), thread::current().id());
        let outcome = share(&pool(), 1, &|| {
            both.wait();
            if thread::current().id() != ours {
                thread::sleep(10 * LAST_PIECE);
                std::panic::resume_unwind(Box::new(7));
            }
        });
        assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&7));
    }
}
