//! One thread's depth-first search through the variables of a multiway join.

use std::ops::Range;
use std::sync::Arc;

use triplet_dictionary::Id;

use super::intersect::Intersector;
use super::{Leg, Multiway, Origin};
use crate::batch::MOST_BARE_ROWS;
use crate::pipeline::{Morsel, Operator, Stream};
use crate::{Batch, EngineError, Result};

/// The effort between two looks at the clock.
const STINT: usize = 1 << 16;

/// The values for one variable.
#[derive(Default)]
struct Frame {
    values: Intersector,
    /// The places of those that have not been tried.
    untried: Range<usize>,
}

pub(super) struct Search {
    join: Arc<Multiway>,
    /// By input and level, the children of the value above. After the last level, the rows.
    lists: Vec<Vec<Range<usize>>>,
    frames: Vec<Frame>,
    /// The values of the variables, as far as `depth`, which is the one being tried.
    bound: Vec<Id>,
    depth: usize,
    /// Whether all the values of the last variable are as good as each other, so that none is tried.
    ends_in_bulk: bool,
    /// The numbers of the rows that the variables have given, and that are still to be written.
    unwritten: Range<u64>,
}

impl Search {
    pub(super) fn new(join: &Arc<Multiway>) -> Self {
        let depths = join.lists.len();
        let lists = join.tries.iter().map(|it| vec![0..it.roots(); it.levels.len() + 1]);
        Self {
            lists: lists.collect(),
            frames: (0..depths).map(|_| Frame::default()).collect(),
            bound: vec![Id::NONE; depths],
            depth: 0,
            ends_in_bulk: join.roots[depths - 1].is_empty()
                && !join.lists[depths - 1].iter().any(|leg| leg.is_followed),
            unwritten: 0..0,
            join: Arc::clone(join),
        }
    }

    /// Finds the values of the variable at a depth, and gives the effort that took.
    #[inline]
    fn open(&mut self, depth: usize) -> usize {
        let Self { join, lists, frames, .. } = self;
        let list = |leg: &Leg| {
            (&join.tries[leg.input].levels[leg.level], lists[leg.input][leg.level].clone())
        };
        let frame = &mut frames[depth];
        let effort = frame.values.intersect(join.searched(depth).iter().map(list));
        frame.untried = 0..frame.values.common(join.first_level(depth)).len();
        effort
    }

    /// Moves each trie down to a value of the current variable, and says whether all have it.
    #[inline]
    fn descend(&mut self, id: Id) -> bool {
        let Self { join, lists, depth, .. } = self;
        self.bound[*depth] = id;
        for leg in &join.roots[*depth] {
            let trie = &join.tries[leg.input];
            let Some(place) = trie.root(id) else { return false };
            lists[leg.input][1] = trie.levels[0].children(place);
        }
        for leg in join.lists[*depth].iter().filter(|leg| leg.is_followed) {
            let level = &join.tries[leg.input].levels[leg.level];
            let list = lists[leg.input][leg.level].clone();
            let place = list.start + level.values[list].partition_point(|&other| other < id);
            lists[leg.input][leg.level + 1] = level.children(place);
        }
        true
    }

    /// The values of the last variable in the rows that are being written.
    fn last_values(&self) -> &[Id] {
        let last = self.frames.len() - 1;
        if self.ends_in_bulk {
            self.frames[last].values.common(self.join.first_level(last))
        } else {
            &self.bound[last..]
        }
    }

    /// The rows of an input that agree with all the variables.
    fn rows_of(&self, input: usize) -> Range<usize> {
        self.lists[input].last().cloned().unwrap_or_default()
    }

    /// Goes on until the variables give rows or the `effort` is spent. Says false at the end.
    #[inline]
    fn advance(&mut self, effort: &mut usize) -> Result<bool> {
        let last = self.frames.len() - 1;
        while *effort > 0 {
            *effort -= 1;
            let frame = &mut self.frames[self.depth];
            let Some(place) = frame.untried.next() else {
                let Some(above) = self.depth.checked_sub(1) else { return Ok(false) };
                self.depth = above;
                continue;
            };
            let id = frame.values.common(self.join.first_level(self.depth))[place];
            if !self.descend(id) {
                continue;
            }
            if self.depth < last {
                *effort = effort.saturating_sub(self.open(self.depth + 1));
                if !(self.ends_in_bulk && self.depth + 1 == last) {
                    self.depth += 1;
                    continue;
                }
            }
            let mut tails = self.join.tails.iter().map(|&input| self.rows_of(input).len() as u64);
            let rows = tails.try_fold(self.last_values().len() as u64, u64::checked_mul);
            self.unwritten = 0..rows.ok_or(EngineError::TooManyRows)?;
            if !self.unwritten.is_empty() {
                break;
            }
        }
        Ok(true)
    }

    /// A row's number has a digit for the last variable, and then one for each tail.
    #[inline]
    fn write(&mut self, room: usize, out: &mut Batch) {
        let end = self.unwritten.end.min(self.unwritten.start + room as u64);
        let numbers = std::mem::replace(&mut self.unwritten.start, end)..end;
        out.len += (numbers.end - numbers.start) as usize;
        let values = self.last_values();
        for (column, &origin) in out.columns.iter_mut().zip(&self.join.output) {
            match origin {
                Origin::Bound(depth) if depth + 1 < self.bound.len() => {
                    column.resize(out.len, self.bound[depth])
                }
                Origin::Bound(_) => {
                    let skipped = (numbers.start % values.len() as u64) as usize;
                    let values = values[skipped..].iter().chain(values.iter().cycle());
                    column.extend(values.take(out.len - column.len()));
                }
                Origin::Own(input, place) => {
                    let before = self.join.tails.iter().take_while(|&&it| it != input);
                    let unit = before.fold(values.len(), |unit, &it| unit * self.rows_of(it).len());
                    let rows = &self.join.tries[input].rows;
                    let ids = &rows.columns[place][self.rows_of(input)];
                    let start = column.len();
                    match ids {
                        [only] => column.resize(out.len, *only),
                        _ => column
                            .extend(numbers.clone().map(|it| ids[it as usize / unit % ids.len()])),
                    }
                    out.computed.adopt(&mut column[start..], &rows.computed);
                }
            }
        }
    }
}

impl Stream for Search {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        out.reset(self.join.output.len());
        let room =
            if out.columns.is_empty() { MOST_BARE_ROWS } else { self.join.context.batch_rows() };
        let mut effort = 0;
        while out.len < room {
            if !self.unwritten.is_empty() {
                self.write(room - out.len, out);
            } else if effort == 0 {
                self.join.context.check()?;
                if out.len > 0 {
                    break;
                }
                effort = STINT;
            } else if !self.advance(&mut effort)? {
                break;
            }
        }
        self.join.context.check()?;
        Ok(out.len > 0)
    }
}

impl Operator for Search {
    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.depth = 0;
        self.unwritten = 0..0;
        self.open(0);
        let rows = morsel.rows(self.frames[0].untried.end as u64);
        self.frames[0].untried = rows.start as usize..rows.end as usize;
        Ok(())
    }
}
