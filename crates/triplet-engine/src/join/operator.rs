//! From a matcher's runs to the rows of a join, for every kind of join.

use std::ops::Range;
use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::plan::JoinKind;

use super::pairs::{Pairs, take};
use super::shape::{Origin, Shape};
use super::{Matcher, Run};
use crate::batch::{MOST_BARE_ROWS, select};
use crate::context::Context;
use crate::expression::Evaluator;
use crate::operator::{Boxed, Operator};
use crate::{Batch, Result};

pub(super) struct Joiner {
    left: Boxed,
    matcher: Box<dyn Matcher>,
    shape: Arc<Shape>,
    condition: Option<Evaluator>,
    context: Arc<Context>,
    batch: Batch,
    runs: Vec<Run>,
    /// The first run that is not used up.
    run: usize,
    /// The rows of `batch` before this one have no runs beyond `runs`.
    settled: usize,
    /// The rows of `batch` before this one have been given, kept or dropped.
    done: usize,
    /// Which rows of `batch` have had a match, unless the join is inner.
    matched: Vec<bool>,
    pairs: Pairs,
    unmatched: Vec<u32>,
}

impl Joiner {
    pub(super) fn boxed(
        left: Boxed,
        matcher: impl Matcher + 'static,
        shape: &Arc<Shape>,
        context: &Arc<Context>,
    ) -> Result<Boxed> {
        let condition =
            shape.condition.as_ref().map(|(expr, vars, _)| Evaluator::new(expr, vars, context));
        Ok(Box::new(Self {
            left,
            matcher: Box::new(matcher),
            shape: Arc::clone(shape),
            condition: condition.transpose()?,
            context: Arc::clone(context),
            batch: Batch::default(),
            runs: Vec::new(),
            run: 0,
            settled: 0,
            done: 0,
            matched: Vec::new(),
            pairs: Pairs::default(),
            unmatched: Vec::new(),
        }))
    }

    /// Gets more runs, or says that there are no more.
    fn advance(&mut self) -> Result<bool> {
        if self.settled == self.batch.len {
            match self.matcher.floor() {
                _ if !self.shape.kind.needs_match() => {}
                None => return Ok(false),
                Some(Id::NONE) => {}
                Some(key) => self.left.seek(key)?,
            }
            if !self.left.next(&mut self.batch)? {
                return Ok(false);
            }
            (self.settled, self.done) = (0, 0);
            if self.shape.kind != JoinKind::Inner {
                self.matched.clear();
                self.matched.resize(self.batch.len, false);
            }
        }
        self.runs.clear();
        self.run = 0;
        self.settled = self.matcher.advance(&self.batch, self.settled, &mut self.runs)?;
        Ok(true)
    }

    fn next_pairs(&mut self) -> Result<()> {
        self.pairs.expand(&mut self.runs, &mut self.run, self.context.batch_rows());
        self.pairs.verify(
            &self.shape,
            self.condition.as_mut(),
            [&self.batch.columns, self.matcher.right()],
        )?;
        if self.shape.kind != JoinKind::Inner {
            self.pairs.lefts.iter().for_each(|&row| self.matched[row as usize] = true);
        }
        Ok(())
    }

    /// The left rows that have had their last pair since this was last asked.
    fn finished(&mut self) -> Range<usize> {
        let end =
            self.runs.get(self.run).map_or(self.settled, |run| self.settled.min(run.left as usize));
        std::mem::replace(&mut self.done, end)..end
    }

    /// For the kinds that only ask whether a left row has a match.
    fn decide(&mut self) -> Result<()> {
        if self.shape.is_tested() {
            self.next_pairs()?;
            while self.runs.get(self.run).is_some_and(|run| self.matched[run.left as usize]) {
                self.run += 1;
            }
        } else {
            self.runs.iter().for_each(|run| self.matched[run.left as usize] = true);
            self.run = self.runs.len();
        }
        let (keeps_all, wanted) =
            (matches!(self.shape.kind, JoinKind::Mark(_)), self.shape.kind == JoinKind::Semi);
        select(self.finished(), &mut self.pairs.lefts, |row| {
            keeps_all | (self.matched[row] == wanted)
        });
        Ok(())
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
            match self.shape.kind {
                JoinKind::Inner if self.shape.output.is_empty() && !self.shape.is_tested() => {
                    out.len = take(&mut self.runs, &mut self.run, MOST_BARE_ROWS, |_| {});
                    continue;
                }
                JoinKind::Inner => self.next_pairs()?,
                JoinKind::Left => {
                    self.next_pairs()?;
                    select(self.finished(), &mut self.unmatched, |row| !self.matched[row]);
                    self.pairs.interleave(&self.unmatched);
                }
                _ => self.decide()?,
            }
            self.pairs.gather(&self.shape.output, [&self.batch.columns, self.matcher.right()], out);
        }
        if let Some(place) =
            self.shape.output.iter().position(|origin| matches!(origin, Origin::Mark))
        {
            let marks = [self.context.boolean(false)?, self.context.boolean(true)?];
            out.columns[place].extend(
                self.pairs.lefts.iter().map(|&row| marks[usize::from(self.matched[row as usize])]),
            );
        }
        Ok(true)
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        self.left.seek(key)
    }
}
