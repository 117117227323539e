//! The time limit of a query, which counts the time that it runs and not that which it waits.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use triplet::{CancellationToken, Error};

/// The alarm looks no more often than this at a stopwatch that stands still.
const SHORTEST_SLEEP: Duration = Duration::from_millis(10);

pub(crate) struct Stopwatch {
    limit: Duration,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    spent: Duration,
    running_since: Option<Instant>,
}

impl Stopwatch {
    /// One that stands at zero, and has some time left until it is started.
    pub(crate) fn new(limit: Duration) -> Arc<Self> {
        Arc::new(Self { limit: limit.max(Duration::from_nanos(1)), state: Mutex::default() })
    }

    pub(crate) fn start(&self) {
        self.lock().running_since.get_or_insert_with(Instant::now);
    }

    pub(crate) fn stop(&self) {
        let mut state = self.lock();
        let lap = state.running_since.take().map(|since| since.elapsed());
        state.spent += lap.unwrap_or_default();
    }

    pub(crate) fn left(&self) -> Duration {
        let state = self.lock();
        let lap = state.running_since.map(|since| since.elapsed());
        self.limit.saturating_sub(state.spent + lap.unwrap_or_default())
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if self.left().is_zero() { Err(Error::Timeout(self.limit)) } else { Ok(()) }
    }

    /// Cancels the token when no time is left.
    pub(crate) async fn alarm(self: Arc<Self>, token: CancellationToken) {
        while self.check().is_ok() {
            tokio::time::sleep(self.left().max(SHORTEST_SLEEP)).await;
        }
        token.cancel();
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
