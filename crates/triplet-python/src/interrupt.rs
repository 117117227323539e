//! Work that other Python threads do not wait for, and that Ctrl-C stops.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;
use triplet::CancellationToken;

use crate::errors::{exception, raised};

/// Runs `work` on this thread, detached. If that is the main thread, Ctrl-C cancels `token`.
pub(crate) fn cancellable<T: Send>(
    py: Python<'_>,
    token: &CancellationToken,
    work: impl FnOnce() -> triplet::Result<T> + Send,
) -> PyResult<T> {
    #[cfg(unix)]
    let watch = crate::sigint::Watch::begin(py, token)?;
    py.check_signals()?;
    let outcome = py.detach(work);
    #[cfg(unix)]
    drop(watch);
    outcome.or_else(|error| {
        // Python's own handler has noted the signal too, and now raises what it would have.
        if token.is_cancelled() {
            py.check_signals()?;
        }
        Err(raised(error))
    })
}

/// Runs `work` on a thread of its own. At Ctrl-C it is left to end there, and its result is dropped.
pub(crate) fn abandonable<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> triplet::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || drop(sender.send(work())))?;
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(Duration::from_millis(50))) {
            Ok(outcome) => return outcome.map_err(raised),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(exception("Error", "the call met a bug"));
            }
        }
    }
}
