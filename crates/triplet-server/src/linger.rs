//! Waiting briefly without sleeping. To wake a thread takes longer than to answer a lookup, so
//! each side of a hand-off stays awake for as long as a quick reply would take.

use std::time::{Duration, Instant};

/// How long a client that asks again at once takes to do so.
pub(crate) const NEXT_REQUEST: Duration = Duration::from_micros(500);
/// How long a lookup takes.
pub(crate) const QUICK_ANSWER: Duration = Duration::from_micros(250);

/// What `poll` gives within `patience`. Any other thread that is ready to run goes first.
pub(crate) fn linger<T>(patience: Duration, mut poll: impl FnMut() -> Option<T>) -> Option<T> {
    let began = Instant::now();
    loop {
        match poll() {
            None if began.elapsed() < patience => std::thread::yield_now(),
            outcome => return outcome,
        }
    }
}
