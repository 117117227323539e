//! Merging sorted runs, a window at a time: the rows that no unread row can precede are taken from
//! every run, and put in order on all threads.

use std::cmp::{Ordering, Reverse};
use std::sync::Arc;

use triplet_files::{SPOOL_BLOCK, Spool, SpoolReader};

use super::collate::resolve;
use super::{Collator, Key, Order, permutation, run};
use crate::context::Context;
use crate::pipeline::Stream;
use crate::{Batch, Result};

/// A run, and rows that have been read from it.
struct RunCursor {
    reader: SpoolReader,
    rows: Batch,
    /// How many rows its last block had.
    block_rows: usize,
}

pub(super) struct Merger {
    cursors: Vec<RunCursor>,
    keys: Vec<Key>,
    window: Batch,
    /// The rows of the window in order, and how many have been given.
    order: Vec<u32>,
    given: usize,
    collator: Collator,
    context: Arc<Context>,
}

/// Merges the shortest runs until few are left. Each holds blocks in memory, so they must not pile
/// up, and this keeps the passes over a row logarithmic.
pub(super) fn consolidate(
    runs: &mut Vec<Spool>,
    width: usize,
    keys: &[Key],
    context: &Arc<Context>,
) -> Result<()> {
    let fan_in = (context.memory.budget() / 64 / SPOOL_BLOCK).clamp(4, 256);
    while runs.len() >= 2 * fan_in {
        runs.sort_by_key(|run| Reverse(run.len()));
        let mut merger = Merger::new(runs.split_off(runs.len() - fan_in), width, keys, context);
        let mut merged = context.scratch().spool();
        while merger.advance()? {
            run::write(&merger.window, &merger.order, &mut merged, context)?;
        }
        runs.push(merged);
    }
    Ok(())
}

fn compare(
    keys: &[Key],
    collator: &mut Collator,
    (a, x): (&Batch, usize),
    (b, y): (&Batch, usize),
) -> Result<Ordering> {
    for key in keys {
        let x = a.columns[key.place][x];
        let y = b.columns[key.place][y];
        let order = match key.order {
            Order::Ids => x.cmp(&y),
            by => collator.compare(
                resolve(x, &a.computed),
                resolve(y, &b.computed),
                by == Order::Values,
            )?,
        };
        if order.is_ne() {
            return Ok(key.directed(order));
        }
    }
    Ok(Ordering::Equal)
}

impl Merger {
    pub(super) fn new(
        runs: Vec<Spool>,
        width: usize,
        keys: &[Key],
        context: &Arc<Context>,
    ) -> Self {
        let cursor = |run: Spool| RunCursor {
            reader: run.into_reader(),
            rows: Batch::new(width),
            block_rows: 1,
        };
        Self {
            cursors: runs.into_iter().map(cursor).collect(),
            keys: keys.to_vec(),
            window: Batch::new(width),
            order: Vec::new(),
            given: 0,
            collator: Collator::new(context),
            context: Arc::clone(context),
        }
    }

    /// Goes on to the next window, or says that there is none.
    fn advance(&mut self) -> Result<bool> {
        let Self { cursors, keys, window, collator, context, .. } = self;
        let width = window.columns.len();
        let is_low = |cursor: &&mut RunCursor| {
            cursor.rows.len < cursor.block_rows && !cursor.reader.is_done()
        };
        context.for_each(Vec::from_iter(cursors.iter_mut().filter(is_low)), |cursor| {
            let block = run::read(&mut cursor.reader, width)?;
            cursor.rows.compact();
            cursor.rows.append(&block, 0..block.len);
            cursor.block_rows = block.len;
            Ok(())
        })?;
        cursors.retain(|cursor| cursor.rows.len > 0);
        let mut bound = None;
        for last in cursors
            .iter()
            .filter(|cursor| !cursor.reader.is_done())
            .map(|cursor| (&cursor.rows, cursor.rows.len - 1))
        {
            if bound
                .map_or(Ok(Ordering::Less), |bound| compare(keys, collator, last, bound))?
                .is_lt()
            {
                bound = Some(last);
            }
        }
        let mut counts = Vec::new();
        for cursor in cursors.iter() {
            let mut low = 0;
            let mut high = cursor.rows.len;
            while let Some(bound) = bound.filter(|_| low < high) {
                let middle = low.midpoint(high);
                if compare(keys, collator, (&cursor.rows, middle), bound)?.is_le() {
                    low = middle + 1
                } else {
                    high = middle
                }
            }
            counts.push(high);
        }
        window.truncate(0);
        for (cursor, count) in cursors.iter_mut().zip(counts).filter(|&(_, count)| count > 0) {
            window.append(&cursor.rows, 0..count);
            cursor.rows.drop_first(count);
        }
        self.order = permutation(window, keys, None, context)?;
        self.given = 0;
        Ok(self.window.len > 0)
    }
}

impl Stream for Merger {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        self.context.check()?;
        if self.given == self.order.len() && !self.advance()? {
            return Ok(false);
        }
        let end = self.order.len().min(self.given + self.context.batch_rows());
        out.take_from(&self.window, &self.order[std::mem::replace(&mut self.given, end)..end]);
        Ok(true)
    }
}
