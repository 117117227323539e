//! A handler of `SIGINT` that cancels a token, before it calls the handler that it stands in for.
//!
//! Python handles a signal only between two bytecodes of its main thread. To wait there for a
//! worker instead would cost each lookup two wake-ups, which take longer than it does.

use std::ffi::{c_int, c_void};
use std::marker::PhantomData;
use std::ptr::{self, null, null_mut};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};

use libc::{SA_SIGINFO, SIG_DFL, SIG_IGN, SIGINT, sigaction, siginfo_t};
use pyo3::prelude::*;
use triplet::CancellationToken;

type Plain = extern "C" fn(c_int);
type Informed = extern "C" fn(c_int, *mut siginfo_t, *mut c_void);

static TOKEN: AtomicPtr<CancellationToken> = AtomicPtr::new(null_mut());
/// How many calls of the handler may be using the token.
static USERS: AtomicUsize = AtomicUsize::new(0);
/// The handler before ours, and whether it is [`Informed`].
static BEFORE: AtomicUsize = AtomicUsize::new(0);
static IS_INFORMED: AtomicBool = AtomicBool::new(false);

extern "C" fn handle(signal: c_int, info: *mut siginfo_t, context: *mut c_void) {
    USERS.fetch_add(1, SeqCst);
    // SAFETY: a watch borrows the token, and does not end until it is withdrawn and has no users.
    // Cancelling is one atomic store, which a signal handler may make.
    unsafe { TOKEN.load(SeqCst).as_ref() }.inspect(|token| token.cancel());
    USERS.fetch_sub(1, SeqCst);
    let before = BEFORE.load(SeqCst);
    // SAFETY: this was the signal's handler, of the type that its flags gave, and is neither of the
    // two values that name no function.
    unsafe {
        match IS_INFORMED.load(SeqCst) {
            true => std::mem::transmute::<usize, Informed>(before)(signal, info, context),
            false => std::mem::transmute::<usize, Plain>(before)(signal),
        }
    }
}

/// While it lives, Ctrl-C cancels its token.
pub(crate) struct Watch<'a> {
    before: sigaction,
    _token: PhantomData<&'a CancellationToken>,
}

impl<'a> Watch<'a> {
    /// Gives none off the main thread, within another watch, or if nobody handles the signal.
    pub(crate) fn begin(py: Python<'_>, token: &'a CancellationToken) -> PyResult<Option<Self>> {
        if !is_main_thread(py)? || !TOKEN.load(SeqCst).is_null() {
            return Ok(None);
        }
        // SAFETY: zeros are a valid `sigaction`, and without a new action the call only reads.
        let before = unsafe {
            let mut before: sigaction = std::mem::zeroed();
            sigaction(SIGINT, null(), &mut before);
            before
        };
        let ours = handle as Informed as usize;
        if [SIG_DFL, SIG_IGN, ours].contains(&before.sa_sigaction) {
            return Ok(None);
        }
        BEFORE.store(before.sa_sigaction, SeqCst);
        IS_INFORMED.store(before.sa_flags & SA_SIGINFO != 0, SeqCst);
        TOKEN.store(ptr::from_ref(token).cast_mut(), SeqCst);
        let mut action = before;
        (action.sa_sigaction, action.sa_flags) = (ours, before.sa_flags | SA_SIGINFO);
        // SAFETY: the handler has the type that the flags give, and what it reads has been set.
        unsafe { sigaction(SIGINT, &action, null_mut()) };
        Ok(Some(Self { before, _token: PhantomData }))
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        // SAFETY: this puts back the action that the system gave.
        unsafe { sigaction(SIGINT, &self.before, null_mut()) };
        TOKEN.store(null_mut(), SeqCst);
        while USERS.load(SeqCst) > 0 {
            std::thread::yield_now();
        }
    }
}

fn is_main_thread(py: Python<'_>) -> PyResult<bool> {
    thread_local! {
        /// The answer, and the process that it holds for: a fork makes its thread the main one.
        static KNOWN: std::cell::Cell<(bool, u32)> = const { std::cell::Cell::new((false, 0)) };
    }
    if KNOWN.get().1 != std::process::id() {
        let threading = py.import("threading")?;
        let main = threading.call_method0("main_thread")?.getattr("ident")?;
        KNOWN.set((main.eq(threading.call_method0("get_ident")?)?, std::process::id()));
    }
    Ok(KNOWN.get().0)
}
