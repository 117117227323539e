//! Rows that are already in memory.

use std::ops::Range;
use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::{Plan, Table};

use crate::context::Context;
use crate::memory::Reservation;
use crate::pipeline::{Morsel, Operator, Pipeline, Stream};
use crate::{Batch, Result};

struct Held {
    pieces: Vec<Batch>,
    /// How many rows there are up to the end of each piece.
    ends: Vec<u64>,
    /// The column by which the rows of the only piece ascend.
    sorted: Option<usize>,
    context: Arc<Context>,
    _memory: Reservation,
}

struct Values {
    held: Arc<Held>,
    unread: Range<u64>,
}

/// The rows that a plan lists.
pub(crate) fn of_table(plan: &Plan, table: &Table, context: &Arc<Context>) -> Pipeline {
    let column = |var| match table.vars.iter().position(|&other| other == var) {
        Some(place) => table.rows.iter().map(|row| row[place]).collect(),
        None => vec![Id::NONE; table.rows.len()],
    };
    of_plan(Batch::of(plan.vars().map(column).collect(), table.rows.len()), plan, context)
}

/// Rows with the columns and the order of a plan.
pub(crate) fn of_plan(batch: Batch, plan: &Plan, context: &Arc<Context>) -> Pipeline {
    source(vec![batch], plan.order.first().and_then(|&var| plan.place(var)), context)
}

pub(crate) fn none(context: &Arc<Context>) -> Pipeline {
    of_batches(Vec::new(), context)
}

pub(crate) fn of_batches(pieces: Vec<Batch>, context: &Arc<Context>) -> Pipeline {
    source(pieces, None, context)
}

fn source(pieces: Vec<Batch>, sorted: Option<usize>, context: &Arc<Context>) -> Pipeline {
    let mut len = 0;
    let mut memory = context.memory.reserve("rows in memory");
    let end = |piece: &Batch| {
        len += piece.len as u64;
        len
    };
    let ends = pieces.iter().map(end).collect();
    memory.fits(pieces.iter().map(Batch::bytes).sum());
    let held =
        Arc::new(Held { pieces, ends, sorted, context: Arc::clone(context), _memory: memory });
    Pipeline::of_rows(len, context, move || {
        Ok(Box::new(Values { held: Arc::clone(&held), unread: 0..0 }))
    })
}

impl Stream for Values {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        let Held { pieces, ends, context, .. } = &*self.held;
        context.check()?;
        if self.unread.is_empty() {
            return Ok(false);
        }
        let place = ends.partition_point(|&end| end <= self.unread.start);
        let piece = &pieces[place];
        let first = ends[place] - pieces[place].len as u64;
        let end =
            ends[place].min(self.unread.end).min(self.unread.start + context.batch_rows() as u64);
        let start = std::mem::replace(&mut self.unread.start, end);
        out.truncate(0);
        out.append(piece, (start - first) as usize..(end - first) as usize);
        out.compact();
        Ok(true)
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        if let Some(place) = self.held.sorted {
            let unread = &self.held.pieces[0].columns[place]
                [self.unread.start as usize..self.unread.end as usize];
            self.unread.start += unread.partition_point(|&id| id < key) as u64;
        }
        Ok(())
    }
}

impl Operator for Values {
    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.unread = morsel.rows(self.held.ends.last().copied().unwrap_or(0));
        Ok(())
    }
}
