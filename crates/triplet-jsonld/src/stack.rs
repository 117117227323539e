//! Room for recursion, on a thread of any size.

/// Runs one level of a recursion whose depth the input decides.
pub(crate) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 2 << 20, level)
}
