//! Joins that search for the matches of each left row in turn.

use std::sync::Arc;
use std::time::Instant;

use triplet_dictionary::Id;
use triplet_planner::Plan;

use super::operator::Joiner;
use super::{Matcher, Run, Shape};
use crate::context::Context;
use crate::prepare::{Demand, prepare_input};
use crate::source::Source;
use crate::{Batch, Result};

/// A search for the right rows that have some keys.
pub(super) trait Finder: Send + 'static {
    /// Begins the search for the keys of a left row.
    fn start(&mut self, keys: &[Id]) -> Result<()>;

    /// Works for about `effort` rows, appends those that it finds, and says whether it has ended.
    fn find(&mut self, effort: usize, out: &mut Batch) -> Result<bool>;

    /// How many rows of buckets it has read since this was last asked.
    fn take_rows_read(&mut self) -> u64;
}

struct EachRow<F> {
    finder: F,
    rows: Batch,
    keys: Vec<Id>,
    /// Whether the search for the next left row has begun.
    is_open: bool,
    /// The numbers of the right inputs in the plan.
    numbers: Arc<[u32]>,
    shape: Arc<Shape>,
    context: Arc<Context>,
}

pub(super) fn prepare<F: Finder>(
    plan: &Plan,
    shape: Arc<Shape>,
    demand: &Demand,
    context: &Arc<Context>,
    finder: impl Fn() -> Result<F> + Send + Sync + 'static,
) -> Result<Source> {
    let (left, context) = (prepare_input(plan, demand, context)?, Arc::clone(context));
    let width = plan.inputs[1].columns.len();
    let numbers: Arc<[u32]> = plan.inputs[1..].iter().map(|input| input.number).collect();
    left.map(move |left| {
        let (rows, keys, numbers) = (Batch::new(width), Vec::new(), Arc::clone(&numbers));
        let (finder, shared, ours) = (finder()?, Arc::clone(&shape), Arc::clone(&context));
        Joiner::boxed(
            left,
            EachRow { finder, rows, keys, is_open: false, numbers, shape: shared, context: ours },
            &shape,
            &context,
        )
    })
}

impl<F: Finder> Matcher for EachRow<F> {
    fn advance(&mut self, left: &Batch, mut row: usize, runs: &mut Vec<Run>) -> Result<usize> {
        let began = self.context.profile.as_ref().map(|_| Instant::now());
        let (room, columns) = (self.context.batch_rows(), left.view(&self.shape.keys[0]));
        let needs_one = !self.shape.kind.gives_pairs() && !self.shape.is_tested();
        self.rows.truncate(0);
        while row < left.len && self.rows.len < room {
            let (start, is_whole) = (self.rows.len, !self.is_open);
            if is_whole {
                self.keys.clear();
                self.keys.extend(columns.iter().map(|column| column[row]));
                self.finder.start(&self.keys)?;
            }
            let ended =
                self.finder.find(if needs_one && is_whole { 16 } else { room }, &mut self.rows)?;
            self.is_open = !(ended || needs_one && self.rows.len > start);
            // The rows that follow with the same keys have the same matches.
            let is_same = |&next: &usize| {
                columns.iter().zip(&self.keys).all(|(column, key)| column[next] == *key)
            };
            let repeats = if is_whole && !self.is_open {
                (row + 1..left.len).take_while(is_same).count()
            } else {
                0
            };
            if self.rows.len > start {
                let run = |left: usize| Run {
                    left: left as u32,
                    start: start as u32,
                    end: self.rows.len as u32,
                };
                runs.extend((row..=row + repeats).map(run));
            }
            if self.is_open {
                break;
            }
            row += 1 + repeats;
            if row.is_multiple_of(16) {
                self.context.check()?;
            }
        }
        self.context.count_read(self.finder.take_rows_read());
        if let (Some(profile), Some(began)) = (&self.context.profile, began) {
            let rows = runs.iter().map(|run| (run.end - run.start) as usize).sum();
            self.numbers.iter().for_each(|&number| profile.record(number, rows, began));
        }
        Ok(row)
    }

    fn right(&self) -> &[Vec<Id>] {
        &self.rows.columns
    }
}
