//! From a matcher's runs to the rows of a join.

use std::sync::Arc;

use triplet_dictionary::Id;

use super::shape::{Origin, Shape};
use super::{Matcher, Run};
use crate::batch::{MOST_BARE_ROWS, gather};
use crate::context::Context;
use crate::operator::{Boxed, Operator};
use crate::{Batch, Result};

pub(super) struct Joiner {
    left: Boxed,
    matcher: Box<dyn Matcher>,
    shape: Arc<Shape>,
    context: Arc<Context>,
    batch: Batch,
    runs: Vec<Run>,
    /// The first run that is not used up.
    run: usize,
    /// The rows of `batch` before this one have no runs beyond `runs`.
    settled: usize,
    /// Pairs of a left and a right row.
    pairs: [Vec<u32>; 2],
}

impl Joiner {
    pub(super) fn boxed(
        left: Boxed,
        matcher: impl Matcher + 'static,
        shape: &Arc<Shape>,
        context: &Arc<Context>,
    ) -> Boxed {
        let (shape, context) = (Arc::clone(shape), Arc::clone(context));
        let (batch, runs, pairs) = Default::default();
        let matcher = Box::new(matcher);
        Box::new(Self { left, matcher, shape, context, batch, runs, run: 0, settled: 0, pairs })
    }

    /// Gets more runs, or says that there are no more.
    fn advance(&mut self) -> Result<bool> {
        if self.settled == self.batch.len {
            match self.matcher.floor() {
                None => return Ok(false),
                Some(Id::NONE) => {}
                Some(key) => self.left.seek(key)?,
            }
            if !self.left.next(&mut self.batch)? {
                return Ok(false);
            }
            self.settled = 0;
        }
        self.runs.clear();
        self.run = 0;
        self.settled = self.matcher.advance(&self.batch, self.settled, &mut self.runs)?;
        Ok(true)
    }

    /// Uses up runs for at most `room` pairs, and says how many that made.
    #[inline(always)]
    fn take(runs: &mut [Run], at: &mut usize, room: usize, mut each: impl FnMut(Run)) -> usize {
        let mut taken = 0;
        while let Some(run) = runs.get_mut(*at).filter(|_| taken < room) {
            let count = (run.end - run.start).min((room - taken) as u32);
            each(Run { end: run.start + count, ..*run });
            (run.start, taken) = (run.start + count, taken + count as usize);
            *at += usize::from(run.start == run.end);
        }
        taken
    }

    fn expand(&mut self) {
        /// Short runs are written at this fixed length, without a branch on their own.
        const STRIDE: usize = 4;
        let pending = self.runs[self.run..].iter().map(|run| (run.end - run.start) as usize);
        let room = self.context.batch_rows();
        let room = room.min(pending.take(room).sum());
        let [lefts, rights] = &mut self.pairs;
        lefts.resize(room + STRIDE, 0);
        rights.resize(room + STRIDE, 0);
        let mut filled = 0;
        Self::take(&mut self.runs, &mut self.run, room, |run| {
            let count = (run.end - run.start) as usize;
            let mut write = |length: usize| {
                lefts[filled..filled + length].fill(run.left);
                let rights = rights[filled..filled + length].iter_mut();
                rights.zip(0..).for_each(|(right, ahead)| *right = run.start.wrapping_add(ahead));
            };
            if count <= STRIDE {
                write(STRIDE)
            } else {
                write(count)
            }
            filled += count;
        });
        lefts.truncate(filled);
        rights.truncate(filled);
    }

    fn verify(&mut self) {
        let [lefts, rights] = &mut self.pairs;
        for &[here, there] in &self.shape.checks {
            let (ours, theirs) = (&self.batch.columns[here], &self.matcher.right()[there]);
            let mut kept = 0;
            for pair in 0..lefts.len() {
                let (left, right) = (lefts[pair], rights[pair]);
                (lefts[kept], rights[kept]) = (left, right);
                kept += usize::from(ours[left as usize] == theirs[right as usize]);
            }
            lefts.truncate(kept);
            rights.truncate(kept);
        }
    }
}

impl Operator for Joiner {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        out.reset(self.shape.output.len());
        while out.len == 0 {
            self.context.check()?;
            if self.run == self.runs.len() && !self.advance()? {
                return Ok(false);
            }
            if self.shape.output.is_empty() && self.shape.checks.is_empty() {
                out.len = Self::take(&mut self.runs, &mut self.run, MOST_BARE_ROWS, |_| {});
                continue;
            }
            self.expand();
            self.verify();
            let [lefts, rights] = &self.pairs;
            for (column, &origin) in out.columns.iter_mut().zip(&self.shape.output) {
                match origin {
                    Origin::Left(place) => gather(&self.batch.columns[place], lefts, column),
                    Origin::Right(place) => gather(&self.matcher.right()[place], rights, column),
                }
            }
            out.len = lefts.len();
        }
        Ok(true)
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        self.left.seek(key)
    }
}
