//! Rows that are already in memory.

use std::ops::Range;
use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::Plan;
use triplet_planner::plan::Table;

use super::Operator;
use crate::context::Context;
use crate::memory::Reservation;
use crate::source::{Source, part_rows};
use crate::{Batch, Result};

struct Held {
    batch: Batch,
    /// The column by which the rows ascend.
    sorted: Option<usize>,
    context: Arc<Context>,
    _memory: Option<Reservation>,
}

struct Rows {
    held: Arc<Held>,
    unread: Range<usize>,
}

/// The rows that a plan lists.
pub(crate) fn of_table(plan: &Plan, table: &Table, context: &Arc<Context>) -> Source {
    let column = |var| match table.vars.iter().position(|&other| other == var) {
        Some(place) => table.rows.iter().map(|row| row[place]).collect(),
        None => vec![Id::NONE; table.rows.len()],
    };
    let batch = Batch { columns: plan.vars().map(column).collect(), len: table.rows.len() };
    of_batch(batch, plan.order.first().and_then(|&var| plan.place(var)), None, context)
}

pub(crate) fn none(plan: &Plan, context: &Arc<Context>) -> Source {
    of_batch(Batch::new(plan.columns.len()), None, None, context)
}

/// Rows that ascend by the column at `sorted`, if any, and keep `memory` reserved while they live.
pub(crate) fn of_batch(
    batch: Batch,
    sorted: Option<usize>,
    memory: Option<Reservation>,
    context: &Arc<Context>,
) -> Source {
    let len = batch.len;
    let size = part_rows(len as u64, context).min(len.max(1) as u64) as usize;
    let held = Arc::new(Held { batch, sorted, context: Arc::clone(context), _memory: memory });
    Source::parts(len.div_ceil(size).max(1), move |part| {
        let unread = part.map_or(0..len, |part| part * size..len.min((part + 1) * size));
        Ok(Box::new(Rows { held: Arc::clone(&held), unread }))
    })
}

impl Operator for Rows {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        let Held { batch, context, .. } = &*self.held;
        context.check()?;
        let end = self.unread.end.min(self.unread.start + context.batch_rows());
        out.reset(batch.columns.len());
        out.append(batch, std::mem::replace(&mut self.unread.start, end)..end);
        Ok(out.len > 0)
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        if let Some(place) = self.held.sorted {
            let unread = &self.held.batch.columns[place][self.unread.clone()];
            self.unread.start += unread.partition_point(|&id| id < key);
        }
        Ok(())
    }
}
