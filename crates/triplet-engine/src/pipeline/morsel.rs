//! Cutting a source into morsels.
//!
//! What a row costs is not known until it has run, so morsels start small and grow until one takes
//! long enough (Wagner, Kohn and Neumann, SIGMOD 2021). A few rows that fan out then still fill
//! every core, and helpers are called only for work that has proved worth waking them.

use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::Pipeline;
use super::shared::SharedStream;
use crate::context::Context;
use crate::{Batch, Result};

/// Morsels grow while they take less than this.
const LONG_ENOUGH: Duration = Duration::from_micros(150);
/// Helpers are called once a thread has worked this long, if the rest would take it much longer.
const WORTH_HELP: Duration = Duration::from_micros(100);
/// A morsel of a stream is held in memory, and has at most so many batches' worth of rows.
const MOST_BATCHES: u64 = 16;

/// A share of a source's rows.
pub(crate) enum Morsel {
    All,
    Rows(Range<u64>),
    Batches(Vec<Batch>),
}

impl Morsel {
    /// Its rows, of a source that has `len`.
    pub(crate) fn rows(&self, len: u64) -> Range<u64> {
        if let Self::Rows(rows) = self { rows.clone() } else { 0..len }
    }
}

#[derive(Clone)]
pub(super) enum Source {
    Rows(u64),
    Stream(Arc<SharedStream>),
}

/// A morsel that a thread has taken.
pub(super) struct Claim {
    /// Counted from 0 in the order of the source.
    pub(super) number: u64,
    pub(super) rows: u64,
    pub(super) morsel: Result<Morsel>,
}

/// Hands out the morsels of one run of a pipeline.
pub(super) struct Dispatcher {
    source: Source,
    /// How many morsels and rows have been handed out.
    handed: Mutex<(u64, u64)>,
    /// The bounds of a morsel's rows.
    sizes: Range<u64>,
    context: Arc<Context>,
}

impl Dispatcher {
    pub(super) fn new(pipeline: &Pipeline) -> Self {
        let context = Arc::clone(&pipeline.context);
        let batch = context.batch_rows() as u64;
        let shares = 2 * context.scheduler.threads() as u64;
        let sizes = match (&pipeline.source, pipeline.has_setup) {
            (&Source::Rows(len), true) => len.div_ceil(shares).max(batch / 32).max(1)..u64::MAX,
            (&Source::Rows(len), false) => (len / 64).clamp(1, batch.div_ceil(4))..batch * batch,
            // Looking for one row more could take for ever, and nobody may want it.
            (Source::Stream(_), _) if !pipeline.is_drained => 1..1,
            (Source::Stream(_), true) => MOST_BATCHES * batch..MOST_BATCHES * batch,
            (Source::Stream(_), false) => 1..MOST_BATCHES * batch,
        };
        Self { source: pipeline.source.clone(), handed: Mutex::default(), sizes, context }
    }

    /// The next morsel, of the size that suits the thread's pace.
    pub(super) fn claim(&self, pace: &mut Pace) -> Option<Claim> {
        let began = Instant::now();
        let size = pace.size.clamp(self.sizes.start, self.sizes.end);
        let mut handed = self.context.scheduler.lock(&self.handed);
        let (number, first) = *handed;
        let (rows, morsel) = match &self.source {
            Source::Rows(len) => {
                // Once there may be several threads, the last ones shrink so that all end together.
                let shares =
                    if pace.worked < WORTH_HELP { 1 } else { 2 * self.context.scheduler.threads() };
                let share = (len - first) / shares as u64;
                let rows = share.clamp(self.sizes.start.max(size / 4), size).min(len - first);
                pace.left = len - first - rows;
                (rows, Ok(Morsel::Rows(first..first + rows)))
            }
            Source::Stream(stream) => match self.take(stream, size) {
                Ok(batches) => {
                    (batches.iter().map(|it| it.len as u64).sum(), Ok(Morsel::Batches(batches)))
                }
                Err(error) => (1, Err(error)),
            },
        };
        *handed = (number + u64::from(rows > 0), first + rows);
        pace.size = size;
        pace.rows = rows;
        pace.in_morsel = Duration::ZERO;
        pace.waited += began.elapsed();
        (rows > 0).then_some(Claim { number, rows, morsel })
    }

    fn take(&self, stream: &SharedStream, rows: u64) -> Result<Vec<Batch>> {
        let room = self.context.memory.budget() / 16 / self.context.scheduler.threads();
        let mut batches = Vec::new();
        let mut taken = 0;
        let mut bytes = 0;
        let mut batch = Batch::default();
        while taken < rows && bytes <= room && stream.next(&mut batch)? {
            taken += batch.len as u64;
            bytes += batch.bytes();
            batches.push(std::mem::take(&mut batch));
        }
        Ok(batches)
    }

    /// Whether a thread's work so far says that others should help with the rest.
    pub(super) fn wants_help(&self, pace: &Pace) -> bool {
        // Tiny batches are for tests, which want every path taken.
        let is_eager = self.context.batch_rows() < 64;
        let rest = pace.row_seconds * pace.left as f64;
        let is_worth = pace.worked >= WORTH_HELP && rest >= 3.0 * WORTH_HELP.as_secs_f64();
        pace.left > 0 && (is_eager || is_worth && 4 * pace.worked > pace.waited)
    }
}

/// How one thread has fared with a pipeline.
pub(super) struct Pace {
    /// The rows that it asks for, and those of its last morsel.
    size: u64,
    rows: u64,
    /// The time that a row of the source has lately taken.
    row_seconds: f64,
    /// The source's rows that nobody had taken, or many if that is not known.
    left: u64,
    worked: Duration,
    in_morsel: Duration,
    /// The time spent on getting morsels, which no helper could shorten.
    waited: Duration,
}

impl Default for Pace {
    fn default() -> Self {
        let none = Duration::ZERO;
        Self {
            size: 1,
            rows: 1,
            row_seconds: 0.0,
            left: u64::MAX,
            worked: none,
            in_morsel: none,
            waited: none,
        }
    }
}

impl Pace {
    /// Counts the work since `began`, with which the morsel may have ended.
    pub(super) fn record(&mut self, began: Instant, has_ended: bool) {
        let time = began.elapsed();
        self.worked += time;
        self.in_morsel += time;
        self.row_seconds = self.in_morsel.as_secs_f64() / self.rows.max(1) as f64;
        if has_ended && self.in_morsel < LONG_ENOUGH {
            let growth = LONG_ENOUGH.as_nanos() / self.in_morsel.as_nanos().max(1);
            self.size = self.size.saturating_mul(growth.clamp(2, 8) as u64);
        }
    }
}
