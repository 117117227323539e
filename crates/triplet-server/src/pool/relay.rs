//! A pool's threads take turns to drive the runtime of the connections.
//!
//! To wake a thread takes longer than to answer a lookup. So the thread that has read a request
//! answers it too, if there is no other. Should that take long, another is given the runtime.

use std::future::poll_fn;
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use tokio::runtime::Runtime;

use super::{Job, Pool, Queue};

/// The runtime is left alone for at most two of these.
const TICK: Duration = Duration::from_millis(2);
/// After this many ticks in which it was never left, the ticks stop until it is.
const QUIET_TICKS: u32 = 250;
/// How long a client that asks again at once takes to do so.
const NEXT_REQUEST: Duration = Duration::from_micros(600);

pub(super) struct Relay {
    /// Is here while no thread drives it.
    runtime: Option<Runtime>,
    /// Tells the thread that drives of new jobs.
    driver: Option<Waker>,
    /// How often the runtime has been left for a job.
    leaves: u64,
    /// The thread in [`Pool::drive`].
    watcher: Thread,
    is_watcher_asleep: bool,
    /// Whether the last job came right after the one before.
    is_brisk: bool,
    is_over: bool,
}

impl Relay {
    pub(super) fn take_runtime(&mut self) -> Option<(Runtime, bool)> {
        let runtime = self.runtime.take_if(|_| !self.is_over)?;
        Some((runtime, self.is_brisk))
    }

    pub(super) fn wake_driver(&self) {
        self.driver.as_ref().inspect(|driver| driver.wake_by_ref());
    }
}

impl Pool {
    /// Has the pool's threads drive `runtime` until `main` ends, and then drops it. All jobs must
    /// be submitted from its tasks.
    pub(crate) fn drive(&self, runtime: Runtime, main: impl Future<Output = ()> + Send + 'static) {
        let (main, pool) = (runtime.spawn(main), self.clone());
        runtime.spawn(async move {
            let _ = main.await;
            if let Some(relay) = &mut pool.lock().relay {
                relay.is_over = true;
                relay.wake_driver();
            }
        });
        self.lock().relay = Some(Relay {
            runtime: Some(runtime),
            driver: None,
            leaves: 0,
            watcher: thread::current(),
            is_watcher_asleep: false,
            is_brisk: false,
            is_over: false,
        });
        drop(self.watch());
    }

    /// Wakes a thread for the runtime whenever one job has kept it waiting for a whole tick.
    fn watch(&self) -> Option<Relay> {
        let (mut seen, mut quiet_ticks) = (0, 0);
        loop {
            let mut queue = self.lock();
            let relay = queue.relay.as_mut()?;
            let is_left = relay.runtime.is_some();
            if is_left && relay.is_over {
                return queue.relay.take();
            }
            let is_same = std::mem::replace(&mut seen, relay.leaves) == relay.leaves;
            quiet_ticks = if is_same && !is_left { quiet_ticks + 1 } else { 0 };
            let is_asleep = quiet_ticks > QUIET_TICKS;
            relay.is_watcher_asleep = is_asleep;
            if is_same && is_left {
                queue.wake(1);
            }
            drop(queue);
            if is_asleep { thread::park() } else { thread::park_timeout(TICK) }
        }
    }

    /// Drives until there is a job for this very thread, or no more to drive. While requests are
    /// brisk it stays awake for the next, because a core that has gone idle is slow to wake too.
    pub(super) fn take_turn(&self, (runtime, is_brisk): (Runtime, bool)) -> Option<Job> {
        let began = Instant::now();
        let job = runtime.block_on(poll_fn(|context| {
            let mut queue = self.lock();
            let (job, is_idle) = (queue.share_out(context), queue.running == 0);
            drop(queue);
            if job.is_pending() && is_idle && is_brisk && began.elapsed() < NEXT_REQUEST {
                thread::yield_now();
                // This has the runtime look at its sockets without waiting, and then come back.
                let _ = pin!(tokio::task::yield_now()).poll(context);
            }
            job
        }));
        let mut queue = self.lock();
        let relay = queue.relay.as_mut()?;
        relay.runtime = Some(runtime);
        relay.driver = None;
        relay.leaves += 1;
        relay.is_brisk = began.elapsed() < NEXT_REQUEST;
        if std::mem::take(&mut relay.is_watcher_asleep) || relay.is_over {
            relay.watcher.unpark();
        }
        job
    }
}

impl Queue {
    /// Gives the driver the one job that there is, or else wakes a thread for each.
    fn share_out(&mut self, context: &Context<'_>) -> Poll<Option<Job>> {
        let Some(relay) = self.relay.as_mut().filter(|relay| !relay.is_over) else {
            return Poll::Ready(None);
        };
        if self.running == 0 && self.jobs.len() == 1 {
            return Poll::Ready(self.next_job());
        }
        relay.driver = Some(context.waker().clone());
        self.fill_slots();
        Poll::Pending
    }
}
