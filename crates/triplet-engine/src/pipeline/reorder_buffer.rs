//! The order-preserving exchange: helpers work ahead on later morsels, and one reader takes what
//! they make in the order of the source.
//!
//! Nobody waits for room. When the buffer is full, a helper parks its chain and leaves. The reader
//! runs chains too whenever its next item is not ready, so it never depends on a helper's coming.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::morsel::{Dispatcher, Pace};
use super::{Chain, Morsel, Pipeline};
use crate::context::Context;
use crate::scheduler::{SPIN, lock};
use crate::{EngineError, Result};

/// The most bytes that wait for the reader, for each thread.
const ROOM_EACH: usize = 2 << 20;
const ITEM_BYTES: usize = 256;

/// The end of a chain, which makes items of its rows.
pub(crate) trait Producer: Send + 'static {
    type Item: Send;

    fn start(&mut self, morsel: Morsel) -> Result<()>;

    /// The morsel's next item, and its size in bytes.
    fn produce(&mut self) -> Result<Option<(Self::Item, usize)>>;
}

struct Worker<P> {
    producer: P,
    pace: Pace,
}

/// One morsel, from when it is taken until the reader is through with it.
struct Slot<P: Producer> {
    ready: VecDeque<(thread::Result<Result<P::Item>>, usize)>,
    /// Its worker, while no thread runs that, and whether the reader left it there.
    parked: Option<(Worker<P>, bool)>,
    rows: u64,
    is_done: bool,
}

struct State<P: Producer> {
    slots: VecDeque<Slot<P>>,
    /// The number of the first slot's morsel, and the rows of the source before it.
    first: u64,
    rows_passed: u64,
    idle: Vec<Worker<P>>,
    bytes: usize,
    /// How many threads are taking a morsel that has no slot yet.
    claiming: usize,
    is_exhausted: bool,
    wants_help: bool,
    is_closed: bool,
}

pub(super) struct ReorderBuffer<P: Producer> {
    dispatcher: Dispatcher,
    open: Box<dyn Fn() -> Result<P> + Send + Sync>,
    state: Mutex<State<P>>,
    changed: Condvar,
    room: usize,
    is_drained: bool,
    context: Arc<Context>,
}

type Guard<'a, P> = MutexGuard<'a, State<P>>;

impl<P: Producer> ReorderBuffer<P> {
    /// `finish` makes a producer of each thread's chain.
    pub(super) fn new(
        pipeline: Pipeline,
        finish: impl Fn(Chain) -> P + Send + Sync + 'static,
    ) -> Self {
        let context = Arc::clone(&pipeline.context);
        let state = State {
            slots: VecDeque::new(),
            first: 0,
            rows_passed: 0,
            idle: Vec::new(),
            bytes: 0,
            claiming: 0,
            is_exhausted: false,
            wants_help: false,
            is_closed: false,
        };
        Self {
            dispatcher: Dispatcher::new(&pipeline),
            is_drained: pipeline.is_drained,
            open: Box::new(move || pipeline.chain().map(&finish)),
            state: Mutex::new(state),
            changed: Condvar::new(),
            room: (ROOM_EACH * context.scheduler.threads()).min(context.memory.budget() / 8),
            context,
        }
    }

    pub(super) fn next_item(self: &Arc<Self>) -> Result<Option<P::Item>> {
        let mut state = lock(&self.state);
        let mut idle_since = None;
        loop {
            self.call_helpers(&state);
            let is_over = state.is_exhausted && state.claiming == 0;
            match state
                .slots
                .front_mut()
                .map(|slot| (slot.ready.pop_front(), slot.is_done, slot.rows))
            {
                Some((Some((item, bytes)), ..)) => {
                    state.bytes -= bytes;
                    drop(state);
                    return item.unwrap_or_else(|panic| resume_unwind(panic)).map(Some);
                }
                Some((None, true, rows)) => {
                    state.slots.pop_front();
                    state.first += 1;
                    state.rows_passed += rows;
                    state.bytes -= ITEM_BYTES;
                }
                None if is_over => return Ok(None),
                _ => match self.work(state, true) {
                    (after, true) => (state, idle_since) = (after, None),
                    (after, false) => {
                        state = self.wait(after, *idle_since.get_or_insert_with(Instant::now))?
                    }
                },
            }
        }
    }

    /// Helpers come back for a good share of the buffer, not for each item.
    fn call_helpers(self: &Arc<Self>, state: &State<P>) {
        if state.wants_help
            && !state.is_exhausted
            && state.bytes < self.room / 2
            && self.has_room(state)
        {
            self.context.scheduler.work_ahead(usize::MAX, || {
                let shared = Arc::clone(self);
                move || shared.help()
            });
        }
    }

    /// Says that the reader has gone.
    pub(super) fn close(&self) {
        lock(&self.state).is_closed = true;
    }

    /// Whether anything beyond the reader's next item may be made. For a reader who may stop, what
    /// is wasted stays in proportion to what it has read.
    fn has_room(&self, state: &State<P>) -> bool {
        let is_proven = || {
            state.rows_passed >= 2 * self.context.batch_rows() as u64
                && state.slots.iter().map(|slot| slot.rows).sum::<u64>() < state.rows_passed
        };
        state.bytes < self.room && !state.is_closed && (self.is_drained || is_proven())
    }

    /// Works on one morsel, if there is one to work on: the reader for one item, a helper while
    /// there is room.
    fn work<'a>(&'a self, mut state: Guard<'a, P>, is_reader: bool) -> (Guard<'a, P>, bool) {
        // A reader who may stop must not be caught in work that it will never need.
        let has_room = self.has_room(&state) && (self.is_drained || !is_reader);
        let reach = if has_room { state.slots.len() } else { usize::from(is_reader) };
        // A chain is best left to the thread that has it in its cache.
        let may_resume = |slot: &Slot<P>| {
            slot.parked
                .as_ref()
                .is_some_and(|(_, was_reader)| is_reader || !was_reader || state.is_exhausted)
        };
        if let Some(place) = state.slots.iter().take(reach).position(may_resume) {
            let number = state.first + place as u64;
            let worker = state.slots[place].parked.take();
            drop(state);
            return (self.run(number, worker.map(|it| it.0), None, is_reader), true);
        }
        if state.is_exhausted
            || !(has_room || is_reader && state.slots.is_empty() && state.claiming == 0)
        {
            return (state, false);
        }
        let mut worker = state.idle.pop();
        state.claiming += 1;
        drop(state);
        let mut fresh = Pace::default();
        let pace = worker.as_mut().map_or(&mut fresh, |it| &mut it.pace);
        let claim = catch_unwind(AssertUnwindSafe(|| self.dispatcher.claim(pace)));
        let mut state = lock(&self.state);
        state.claiming -= 1;
        let claim = match claim {
            Ok(Some(claim)) => claim,
            ended => {
                state.is_exhausted = true;
                let ready = VecDeque::from_iter(ended.err().map(|panic| (Err(panic), 0)));
                let slot = Slot { ready, parked: None, rows: 0, is_done: true };
                state.slots.extend((!slot.ready.is_empty()).then_some(slot));
                self.changed.notify_one();
                return (state, true);
            }
        };
        let place = (claim.number - state.first) as usize;
        while state.slots.len() <= place {
            state.slots.push_back(Slot {
                ready: VecDeque::new(),
                parked: None,
                rows: 0,
                is_done: false,
            });
            state.bytes += ITEM_BYTES;
        }
        state.slots[place].rows = claim.rows;
        drop(state);
        (self.run(claim.number, worker, Some((claim.morsel, fresh)), is_reader), true)
    }

    fn run(
        &self,
        number: u64,
        mut worker: Option<Worker<P>>,
        mut fresh: Option<(Result<Morsel>, Pace)>,
        is_reader: bool,
    ) -> Guard<'_, P> {
        loop {
            let outcome = catch_unwind(AssertUnwindSafe(|| {
                if let Some((morsel, pace)) = fresh.take() {
                    let ours = worker.take().map_or_else(
                        || (self.open)().map(|producer| Worker { producer, pace }),
                        Ok,
                    )?;
                    worker.insert(ours).producer.start(morsel?)?;
                }
                let Some(Worker { producer, pace }) = &mut worker else { return Ok(None) };
                let began = Instant::now();
                let item = producer.produce()?;
                pace.record(began, item.is_none());
                Ok(item)
            }));
            let (item, has_failed) = match outcome {
                Ok(Ok(item)) => {
                    (item.map(|(item, bytes)| (Ok(Ok(item)), bytes + ITEM_BYTES)), false)
                }
                Ok(Err(error)) => (Some((Ok(Err(error)), 0)), true),
                Err(panic) => (Some((Err(panic), 0)), true),
            };
            let mut state = lock(&self.state);
            state.wants_help |=
                worker.as_ref().is_some_and(|it| self.dispatcher.wants_help(&it.pace));
            state.is_exhausted |= has_failed;
            state.bytes += item.as_ref().map_or(0, |item| item.1);
            let goes_on = !is_reader && self.has_room(&state);
            let place = (number - state.first) as usize;
            let slot = &mut state.slots[place];
            slot.is_done = has_failed || item.is_none();
            slot.ready.extend(item);
            self.changed.notify_one();
            if slot.is_done {
                state.idle.extend(worker.filter(|_| !has_failed));
                return state;
            } else if !goes_on {
                slot.parked = worker.map(|worker| (worker, is_reader));
                return state;
            }
        }
    }

    fn help(&self) {
        let mut progress = (lock(&self.state), true);
        while progress.1 {
            progress = self.work(progress.0, false);
        }
    }

    /// Waits a while for a helper.
    fn wait<'a>(self: &'a Arc<Self>, state: Guard<'a, P>, since: Instant) -> Result<Guard<'a, P>> {
        if since.elapsed() < SPIN {
            drop(state);
            thread::yield_now();
            return Ok(lock(&self.state));
        }
        let scheduler = &self.context.scheduler;
        let woken = scheduler.blocked(|| {
            if !self.is_drained {
                self.call_helpers(&state);
            }
            self.changed.wait_timeout(state, Duration::from_millis(50))
        });
        let (state, timeout) = woken.unwrap_or_else(PoisonError::into_inner);
        if timeout.timed_out() && !scheduler.has_helpers() {
            Err(EngineError::Cancelled)
        } else {
            Ok(state)
        }
    }
}
