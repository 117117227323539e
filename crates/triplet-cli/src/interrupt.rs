//! Doing one last thing when a signal ends the command.
//!
//! The handler replaces the process with a new run of the same program. That stops every thread
//! and releases every lock at once, as a crash would, so the last thing races with nothing, and no
//! read or write that blocks can delay it. The signal stays pending, and ends that run.

use std::ffi::{CString, OsString, c_char, c_int};
use std::os::unix::ffi::OsStringExt;
use std::ptr;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::SeqCst};

const SIGNALS: [c_int; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];

/// The program's path, its arguments from the 0th on, and a null pointer. None is ever freed.
static LAST_RUN: AtomicPtr<*const c_char> = AtomicPtr::new(ptr::null_mut());
static IS_SERVING: AtomicBool = AtomicBool::new(false);

/// From now on, a signal runs this program with `arguments`, of which the first is its name.
pub(crate) fn run_at_signal(arguments: impl Iterator<Item = OsString>) {
    // The first still works once the program's file has been replaced.
    let own = Some("/proc/self/exe".into()).filter(|it: &std::path::PathBuf| it.exists());
    let program = own.or_else(|| std::env::current_exe().ok()).unwrap_or_default();
    let words = [program.into_os_string()].into_iter().chain(arguments);
    let words = words.map(|word| CString::new(word.into_vec()).unwrap_or_default().into_raw());
    let pointers: Vec<_> = words.map(<*mut c_char>::cast_const).chain([ptr::null()]).collect();
    LAST_RUN.store(pointers.leak().as_mut_ptr(), SeqCst);
    static INSTALL: Once = Once::new();
    INSTALL.call_once(install);
}

/// Leaves SIGINT and SIGTERM to the server, whose handler calls this one too.
pub(crate) fn leave_to_server() {
    IS_SERVING.store(true, SeqCst);
}

/// Has signals wait for `work`, provided that no other thread is there to take them.
pub(crate) fn deferred<T>(work: impl FnOnce() -> T) -> T {
    mask(libc::SIG_BLOCK);
    let outcome = work();
    deliver();
    outcome
}

/// Takes the signals that have been waiting.
pub(crate) fn deliver() {
    mask(libc::SIG_UNBLOCK);
}

fn install() {
    let handler: extern "C" fn(c_int) = handle;
    for signal in SIGNALS {
        // SAFETY: zeros are a valid `sigaction`, and the handler makes only calls that one may.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, ptr::null(), &raw mut action);
            // What is ignored, as under `nohup`, stays so.
            if action.sa_sigaction != libc::SIG_IGN {
                action.sa_sigaction = handler as libc::sighandler_t;
                action.sa_mask = signal_set();
                libc::sigaction(signal, &raw const action, ptr::null_mut());
            }
        }
    }
    // SAFETY: this sets no handler. Passing the limit on a file's size is then an ordinary error.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

extern "C" fn handle(signal: c_int) {
    if signal != libc::SIGHUP && IS_SERVING.load(SeqCst) {
        return;
    }
    let run = LAST_RUN.load(SeqCst);
    // SAFETY: these calls are allowed in a signal handler, and `LAST_RUN` was set before this one
    // was installed. The signal is blocked until the handler returns, which only a failure does.
    unsafe {
        libc::raise(signal);
        libc::execv(*run, run.add(1));
        libc::signal(signal, libc::SIG_DFL);
    }
}

fn mask(how: c_int) {
    let set = signal_set();
    // SAFETY: the set is valid, and the former mask is not asked for.
    unsafe { libc::pthread_sigmask(how, &raw const set, ptr::null_mut()) };
}

fn signal_set() -> libc::sigset_t {
    // SAFETY: `sigemptyset` makes a valid set of any bytes.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::sigemptyset(&raw mut set);
        for signal in SIGNALS {
            libc::sigaddset(&raw mut set, signal);
        }
        set
    }
}
