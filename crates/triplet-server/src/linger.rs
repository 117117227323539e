//! Waiting briefly without sleeping. To wake a thread takes longer than to answer a lookup, so
//! each side of a hand-off stays awake for as long as a quick reply would take.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// How long a client that asks again at once takes to do so.
pub(crate) const NEXT_REQUEST: Duration = Duration::from_micros(500);
/// How long a lookup takes.
pub(crate) const QUICK_ANSWER: Duration = Duration::from_micros(250);

/// When cores are short, lingering delays the very thread that is waited for. So each wait in vain
/// is followed by more that are skipped, up to this many, until one succeeds in time.
const MOST_SKIPPED: u8 = 3;

thread_local! {
    /// The waits still to skip, and how many were skipped after the last one in vain.
    static BACK_OFF: Cell<(u8, u8)> = const { Cell::new((0, 0)) };
}

/// What `poll` gives within `patience`. Any other thread that is ready to run goes first.
pub(crate) fn linger<T>(patience: Duration, mut poll: impl FnMut() -> Option<T>) -> Option<T> {
    let (began, (to_skip, skipped)) = (Instant::now(), BACK_OFF.get());
    if to_skip > 0 {
        BACK_OFF.set((to_skip - 1, skipped));
        return None;
    }
    loop {
        let (outcome, is_late) = (poll(), began.elapsed() >= patience);
        if outcome.is_some() || is_late {
            let next = if is_late { MOST_SKIPPED.min(skipped + 1) } else { 0 };
            BACK_OFF.set((next, next));
            return outcome;
        }
        std::thread::yield_now();
    }
}
