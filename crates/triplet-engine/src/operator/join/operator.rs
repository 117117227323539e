//! From a matcher's runs to the rows of a join, for every kind of join.

use std::ops::Range;
use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::physical::Identity;
use triplet_planner::{Constants, JoinKind};
use triplet_value::Value;

use super::layout::{Layout, Origin};
use super::matcher::{Matcher, Run};
use super::pairs::{Pairs, take};
use crate::batch::{MOST_BARE_ROWS, select};
use crate::expression::Evaluator;
use crate::intern::Interner;
use crate::pipeline::{Chain, Morsel, Operator, Pipeline, Stream};
use crate::{Batch, Result};

/// Joins `left` with the right rows that a matcher on each thread finds.
pub(super) fn join<M: Matcher + 'static>(
    left: Pipeline,
    layout: &Arc<Layout>,
    matcher: impl Fn() -> Result<M> + Send + Sync + 'static,
) -> Pipeline {
    let layout = Arc::clone(layout);
    left.then(move |left| Ok(Box::new(Joiner::new(left, Box::new(matcher()?), &layout)?)))
}

struct Joiner {
    left: Chain,
    matcher: Box<dyn Matcher>,
    layout: Arc<Layout>,
    condition: Option<Evaluator>,
    /// The place of the mark, and the ids of false and true.
    mark: Option<(usize, Vec<Id>)>,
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
    /// How many each has had, if the join counts them.
    counts: Vec<i64>,
    pairs: Pairs,
    unmatched: Vec<u32>,
}

impl Joiner {
    fn new(left: Chain, matcher: Box<dyn Matcher>, layout: &Arc<Layout>) -> Result<Self> {
        let booleans = [false, true].map(|truth| Some(Value::Boolean(truth)));
        let mark = |place| {
            Interner::new(Identity::Store).ids_of(booleans, &layout.context).map(|ids| (place, ids))
        };
        Ok(Self {
            left,
            matcher,
            layout: Arc::clone(layout),
            condition: layout.condition.as_ref().map(|(condition, _)| condition.clone()),
            mark: layout
                .output
                .iter()
                .position(|origin| matches!(origin, Origin::Mark))
                .map(mark)
                .transpose()?,
            batch: Batch::default(),
            runs: Vec::new(),
            run: 0,
            settled: 0,
            done: 0,
            matched: Vec::new(),
            counts: Vec::new(),
            pairs: Pairs::default(),
            unmatched: Vec::new(),
        })
    }

    /// Gets more runs, or says that there are no more.
    fn advance(&mut self) -> Result<bool> {
        if self.settled == self.batch.len {
            match self.matcher.floor() {
                _ if !self.layout.kind.needs_match() => {}
                None => return Ok(false),
                Some(Id::NONE) => {}
                Some(key) => self.left.seek(key)?,
            }
            if !self.left.next(&mut self.batch)? {
                return Ok(false);
            }
            self.settled = 0;
            self.done = 0;
            if self.layout.kind != JoinKind::Inner {
                self.matched.clear();
                self.matched.resize(self.batch.len, false);
            }
            if self.layout.kind.counts() {
                self.counts.clear();
                self.counts.resize(self.batch.len, 0);
            }
        }
        self.runs.clear();
        self.run = 0;
        self.settled = self.matcher.advance(&self.batch, self.settled, &mut self.runs)?;
        Ok(true)
    }

    fn is_tested(&self) -> bool {
        self.layout.is_checked() || self.condition.is_some() && !self.matcher.meets_condition()
    }

    fn next_pairs(&mut self) -> Result<()> {
        self.pairs.expand(&mut self.runs, &mut self.run, self.layout.context.batch_rows());
        self.pairs.verify(
            &self.layout,
            self.condition.as_mut().filter(|_| !self.matcher.meets_condition()),
            [&self.batch, self.matcher.right()],
        )?;
        if self.layout.kind != JoinKind::Inner {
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

    /// Tests the runs until each left row has a match or no pair is left. It takes a few pairs from
    /// the ends of every run at first, and then more and more.
    fn find_one_each(&mut self) -> Result<()> {
        let mut rest = self.runs.split_off(self.run);
        for round in 0_u32.. {
            rest.retain(|run| run.start < run.end && !self.matched[run.left as usize]);
            if rest.is_empty() {
                break;
            }
            let cut = |run: &mut Run| {
                let count = (run.end - run.start).min(1 << round.min(20));
                let whole = *run;
                if round.is_multiple_of(2) {
                    run.end -= count;
                    Run { start: run.end, ..whole }
                } else {
                    run.start += count;
                    Run { end: run.start, ..whole }
                }
            };
            self.runs.clear();
            self.runs.extend(rest.iter_mut().map(cut));
            self.run = 0;
            while self.run < self.runs.len() {
                self.layout.context.check()?;
                self.next_pairs()?;
                while self.runs.get(self.run).is_some_and(|it| self.matched[it.left as usize]) {
                    self.run += 1;
                }
            }
        }
        Ok(())
    }

    /// For the kinds that give a left row at most once.
    fn decide(&mut self) -> Result<()> {
        match (self.is_tested(), self.layout.kind.needs_one()) {
            (true, true) if self.runs[self.run..].iter().any(|run| run.end - run.start > 4) => {
                self.find_one_each()?
            }
            (true, true) => self.next_pairs()?,
            (true, false) => {
                self.next_pairs()?;
                self.pairs.lefts.iter().for_each(|&row| self.counts[row as usize] += 1);
            }
            (false, needs_one) => {
                self.runs.iter().for_each(|run| self.matched[run.left as usize] = true);
                for run in if needs_one { &[][..] } else { &self.runs } {
                    self.counts[run.left as usize] += i64::from(run.end - run.start);
                }
                self.run = self.runs.len();
            }
        }
        let keeps_all = matches!(self.layout.kind, JoinKind::Mark(_) | JoinKind::LeftCount(_));
        let wanted = self.layout.kind.needs_match();
        select(self.finished(), &mut self.pairs.lefts, |row| {
            keeps_all | (self.matched[row] == wanted)
        });
        Ok(())
    }
}

impl Operator for Joiner {
    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.runs.clear();
        self.batch.len = 0;
        self.run = 0;
        self.settled = 0;
        self.done = 0;
        self.matcher.abandon();
        self.left.start(morsel)
    }
}

impl Stream for Joiner {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        out.reset(self.layout.output.len());
        while out.len == 0 {
            self.layout.context.check()?;
            if self.run == self.runs.len() && !self.advance()? {
                return Ok(false);
            }
            match self.layout.kind {
                JoinKind::Inner if self.layout.output.is_empty() && !self.is_tested() => {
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
            self.pairs.gather(&self.layout.output, [&self.batch, self.matcher.right()], out);
        }
        if let Some((place, marks)) = &self.mark {
            let counts = self.layout.kind.counts();
            out.columns[*place].extend(self.pairs.lefts.iter().map(|&row| match counts {
                true if !self.matched[row as usize] => Id::NONE,
                true => Constants::inline(self.counts[row as usize]).unwrap_or_default(),
                false => marks[usize::from(self.matched[row as usize])],
            }));
        }
        Ok(true)
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        self.left.seek(key)
    }
}
