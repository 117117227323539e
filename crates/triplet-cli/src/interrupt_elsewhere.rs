//! Outside Unix, a signal ends the command on the spot.

pub(crate) fn run_at_signal(_: impl Iterator<Item = std::ffi::OsString>) {}

pub(crate) fn leave_to_server() {}

pub(crate) fn deferred<T>(work: impl FnOnce() -> T) -> T {
    work()
}

pub(crate) fn deliver() {}
