//! Work that helpers may join. Unlike a scope of `rayon`, it does not wait for one that has not
//! begun, since a sleeping core can take longer to wake than a whole query does to run.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread;
use std::time::Instant;

use super::pool::POOL;
use super::{SPIN, Scheduler, lock};

type Work<'a> = &'a (dyn Fn(&Arc<Scope>) + Sync);

struct State {
    /// `None` once any thread has run out of it.
    work: Option<Work<'static>>,
    joined: usize,
    outcome: thread::Result<()>,
}

/// Lets those who do some work call for help with it.
pub(crate) struct Scope {
    scheduler: Arc<Scheduler>,
    state: Mutex<State>,
    left: Condvar,
}

impl Scope {
    /// Has up to `most` idle helpers join in.
    pub(crate) fn recruit(self: &Arc<Self>, most: usize) {
        for permit in std::iter::from_fn(|| self.scheduler.permit()).take(most) {
            let scope = Arc::clone(self);
            POOL.spawn(Box::new(move || scope.join(permit)));
        }
    }

    fn join(self: &Arc<Self>, permit: impl Sized) {
        let mut state = lock(&self.state);
        let Some(work) = state.work else { return };
        state.joined += 1;
        drop(state);
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self)));
        // The next step of the query may want this thread at once.
        drop(permit);
        let mut state = lock(&self.state);
        state.work = None;
        state.joined -= 1;
        if state.outcome.is_ok() {
            state.outcome = outcome;
        }
        self.left.notify_one();
    }

    fn withdraw(&self) -> thread::Result<()> {
        lock(&self.state).work = None;
        let began = Instant::now();
        while lock(&self.state).joined > 0 && began.elapsed() < 5 * SPIN {
            thread::yield_now();
        }
        let wait = || self.left.wait_while(lock(&self.state), |state| state.joined > 0);
        let is_over = lock(&self.state).joined == 0;
        let state = if is_over { wait() } else { self.scheduler.blocked(wait) };
        std::mem::replace(&mut state.unwrap_or_else(PoisonError::into_inner).outcome, Ok(()))
    }
}

impl Scheduler {
    /// Calls `work` here, and on the helpers that it recruits and that begin before any such call
    /// has ended. A panic of theirs goes on here.
    pub(crate) fn scope(self: &Arc<Self>, work: Work<'_>) {
        // SAFETY: the reference is used only by a helper that is counted in `joined`, which it
        // enters under the lock while the work stands. Every way out of this function, a panic
        // included, passes `withdraw`, which takes the work away and waits until none is counted.
        let lasting = unsafe { std::mem::transmute::<Work<'_>, Work<'static>>(work) };
        let state = Mutex::new(State { work: Some(lasting), joined: 0, outcome: Ok(()) });
        let scope = Arc::new(Scope { scheduler: Arc::clone(self), state, left: Condvar::new() });
        let ours = catch_unwind(AssertUnwindSafe(|| work(&scope)));
        scope.withdraw().and(ours).unwrap_or_else(|panic| resume_unwind(panic));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;

    #[test]
    fn a_helper_that_comes_late_does_nothing() {
        let kept = Mutex::new(None);
        let calls = AtomicUsize::new(0);
        Scheduler::new(1).scope(&|scope| {
            calls.fetch_add(1, Relaxed);
            *lock(&kept) = Some(Arc::clone(scope));
        });
        let late = lock(&kept).take().unwrap();
        late.join(());
        assert_eq!(calls.load(Relaxed), 1);
    }

    #[test]
    fn a_helper_that_has_begun_is_waited_for_and_its_panic_goes_on() {
        let both = Barrier::new(2);
        let ours = thread::current().id();
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            Scheduler::new(64).scope(&|scope| {
                if thread::current().id() == ours {
                    scope.recruit(1);
                    both.wait();
                } else {
                    both.wait();
                    thread::sleep(50 * SPIN);
                    resume_unwind(Box::new(7));
                }
            });
        }));
        assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&7));
    }
}
