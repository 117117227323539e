//! A prepared plan: its tables are built, and its rows can be read whole or in parts.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crate::context::Context;
use crate::exchange::Exchange;
use crate::operator::Boxed;
use crate::{Batch, Result, workers};

/// Opens one part, or with `None` all of them in order.
pub(crate) type Opener = Arc<dyn Fn(Option<usize>) -> Result<Boxed> + Send + Sync>;

pub(crate) enum Source {
    /// Rows that can be read once, by one thread.
    Once(Boxed),
    /// Rows in this many consecutive parts. Opening them is cheap and can be repeated.
    Parts(usize, Opener),
}

impl Source {
    pub(crate) fn parts(
        count: usize,
        open: impl Fn(Option<usize>) -> Result<Boxed> + Send + Sync + 'static,
    ) -> Self {
        Self::Parts(count, Arc::new(open))
    }

    /// Puts an operator that treats each row on its own over every part.
    pub(crate) fn map(
        self,
        wrap: impl Fn(Boxed) -> Result<Boxed> + Send + Sync + 'static,
    ) -> Result<Self> {
        Ok(match self {
            Self::Once(input) => Self::Once(wrap(input)?),
            Self::Parts(count, open) => Self::parts(count, move |part| wrap(open(part)?)),
        })
    }

    /// All the rows, in order, worked out only as they are asked for.
    pub(crate) fn open(self) -> Result<Boxed> {
        match self {
            Self::Once(operator) => Ok(operator),
            Self::Parts(_, open) => open(None),
        }
    }

    /// All the rows, in order, with other threads working ahead.
    pub(crate) fn stream(self, context: &Arc<Context>) -> Result<Boxed> {
        match self {
            Self::Parts(count @ 2.., open) => Ok(Box::new(Exchange::new(count, open, context))),
            _ => self.open(),
        }
    }

    /// Feeds all the rows, in no order, to one state per thread. Gives the states, of which there
    /// is at least one, or `None` as soon as a `step` says false.
    pub(crate) fn fold<S: Send>(
        self,
        start: impl Fn() -> Result<S> + Sync,
        step: impl Fn(&mut S, &mut Batch) -> Result<bool> + Sync,
    ) -> Result<Option<Vec<S>>> {
        let drain = |state: &mut S, mut operator: Boxed, batch: &mut Batch| -> Result<bool> {
            while operator.next(batch)? {
                if !step(state, batch)? {
                    return Ok(false);
                }
            }
            Ok(true)
        };
        let Self::Parts(count @ 2.., open) = self else {
            let mut state = start()?;
            let whole = drain(&mut state, self.open()?, &mut Batch::default())?;
            return Ok(whole.then(|| vec![state]));
        };
        let (next, is_whole) = (AtomicUsize::new(0), AtomicBool::new(true));
        let work = |state: &mut Option<S>| {
            let mut batch = Batch::default();
            while let Some(part) = Some(next.fetch_add(1, Relaxed)).filter(|&part| part < count) {
                let mut run = || {
                    let ours = state.take().map_or_else(&start, Ok)?;
                    drain(state.insert(ours), open(Some(part))?, &mut batch)
                };
                let outcome = run();
                if !matches!(outcome, Ok(true)) {
                    next.store(count, Relaxed);
                    is_whole.store(false, Relaxed);
                    return outcome.map(drop);
                }
            }
            Ok(())
        };
        let mut states: Vec<_> = (0..workers::threads().min(count)).map(|_| None).collect();
        workers::for_each(&mut states, work)?;
        Ok(is_whole.into_inner().then(|| states.into_iter().flatten().collect()))
    }
}

/// How many rows each part of `rows` should have: a few parts per thread, so that uneven ones
/// even out, and none too small to be worth opening.
pub(crate) fn part_rows(rows: u64, context: &Context) -> u64 {
    let least = 2 * context.batch_rows() as u64;
    // Waking a thread can take as long as a few batches do.
    if rows < 4 * least {
        return u64::MAX;
    }
    least.max(rows / (8 * workers::threads() as u64))
}
