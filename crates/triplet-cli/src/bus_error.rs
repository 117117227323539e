//! A mapped file that is cut short, or whose disk fails, raises `SIGBUS` in whoever reads it. The
//! library leaves signals to the application; the command ends with a message.

extern "C" fn explain(_signal: libc::c_int) {
    const MESSAGE: &str = "error: a file of the store was cut short or became unreadable while in \
                           use; `triplet verify` names it\n";
    // SAFETY: both calls are allowed in a signal handler, and the message is static.
    unsafe {
        libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
        libc::_exit(1);
    }
}

pub(crate) fn catch() {
    let handler: extern "C" fn(libc::c_int) = explain;
    // SAFETY: the handler never returns, and touches nothing that the program does. On Linux a
    // stack overflow raises another signal, so it is still reported as such.
    unsafe { libc::signal(libc::SIGBUS, handler as libc::sighandler_t) };
}
