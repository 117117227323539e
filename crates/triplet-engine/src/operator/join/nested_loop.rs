//! Joins that search for the matches of each left row in turn.

use std::sync::Arc;
use std::time::Instant;

use triplet_dictionary::Id;
use triplet_planner::Plan;

use super::Layout;
use super::matcher::{Matcher, Run};
use super::operator::join;
use crate::pipeline::Pipeline;
use crate::{Batch, Result};

/// A search for the right rows that have some keys.
pub(crate) trait Finder: Send + 'static {
    /// Begins the search for the keys of a left row.
    fn start(&mut self, keys: &[Id]) -> Result<()>;

    /// Works for about `effort` rows, appends those that it finds, and says whether it has ended.
    fn find(&mut self, effort: usize, out: &mut Batch) -> Result<bool>;

    /// How many rows of buckets it has read since this was last asked.
    fn take_rows_read(&mut self) -> u64;
}

struct NestedLoop<F> {
    finder: F,
    rows: Batch,
    keys: Vec<Id>,
    /// Whether the search for the next left row has begun.
    is_open: bool,
    /// The numbers of the right inputs in the plan.
    numbers: Arc<[u32]>,
    layout: Arc<Layout>,
}

pub(crate) fn nested_loop_join<F: Finder>(
    left: Pipeline,
    plan: &Plan,
    layout: &Arc<Layout>,
    finder: impl Fn() -> F + Send + Sync + 'static,
) -> Pipeline {
    let numbers: Arc<[u32]> = plan.inputs[1..].iter().map(|input| input.number).collect();
    let shared = Arc::clone(layout);
    join(left, layout, move || {
        let rows = Batch::new(shared.right_width);
        let numbers = Arc::clone(&numbers);
        let layout = Arc::clone(&shared);
        Ok(NestedLoop { finder: finder(), rows, keys: Vec::new(), is_open: false, numbers, layout })
    })
}

impl<F: Finder> Matcher for NestedLoop<F> {
    fn advance(&mut self, left: &Batch, mut row: usize, runs: &mut Vec<Run>) -> Result<usize> {
        let began = self.layout.context.profile.as_ref().map(|_| Instant::now());
        let room = self.layout.context.batch_rows();
        let columns = left.view(&self.layout.keys[0]);
        let needs_one = self.layout.kind.needs_one() && !self.layout.is_tested();
        self.rows.truncate(0);
        while row < left.len && self.rows.len < room {
            let start = self.rows.len;
            let is_whole = !self.is_open;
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
                self.layout.context.check()?;
            }
        }
        self.layout.context.count_read(self.finder.take_rows_read());
        if let (Some(profile), Some(began)) = (&self.layout.context.profile, began) {
            let rows = runs.iter().map(|run| (run.end - run.start) as usize).sum();
            self.numbers.iter().for_each(|&number| profile.record(number, rows, began));
        }
        Ok(row)
    }

    fn right(&self) -> &Batch {
        &self.rows
    }

    fn abandon(&mut self) {
        self.is_open = false;
    }
}
