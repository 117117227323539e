//! External sorting. Each thread collects rows, and writes them as a sorted run when they outgrow
//! its share of the memory. If none had to, all the rows are sorted together, on all threads.

use std::ops::Range;
use std::sync::Arc;

use triplet_files::Spool;

use super::merge::{Merger, consolidate};
use super::{Key, permutation, run};
use crate::context::Context;
use crate::memory::Reservation;
use crate::pipeline::{Morsel, Operator, Pipeline, Stream};
use crate::{Batch, Result};

/// Rows are numbered in 32 bits.
const MOST_ROWS: usize = 1 << 31;

/// One thread's rows.
pub(super) struct Sorter<'a> {
    keys: &'a [Key],
    width: usize,
    pieces: Vec<Batch>,
    len: usize,
    bytes: usize,
    runs: Vec<Spool>,
    memory: Reservation,
    context: &'a Arc<Context>,
}

/// The rows of `input`, which has `width` columns, by `keys`.
pub(crate) fn sort(
    input: &Pipeline,
    width: usize,
    keys: &[Key],
    context: &Arc<Context>,
) -> Result<Pipeline> {
    sort_mapped(input, width, keys, context, |batch| vec![std::mem::take(batch)])
}

/// The same for the rows that `map` makes of each batch.
pub(crate) fn sort_mapped(
    input: &Pipeline,
    width: usize,
    keys: &[Key],
    context: &Arc<Context>,
    map: impl Fn(&mut Batch) -> Vec<Batch> + Sync,
) -> Result<Pipeline> {
    let push = |sorter: &mut Sorter<'_>, batch: &mut Batch, _| {
        map(batch).into_iter().try_for_each(|piece| sorter.push(piece)).map(|()| true)
    };
    let sorters = input.fold(|| Ok(Sorter::new(width, keys, context)), push)?;
    Sorter::new(width, keys, context).finish(sorters.unwrap_or_default())
}

impl<'a> Sorter<'a> {
    pub(super) fn new(width: usize, keys: &'a [Key], context: &'a Arc<Context>) -> Self {
        let memory = context.memory.reserve("a sort");
        Self {
            keys,
            width,
            pieces: Vec::new(),
            len: 0,
            bytes: 0,
            runs: Vec::new(),
            memory,
            context,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The most that sorting its rows takes: they are copied once, and so are their sort keys.
    fn peak_bytes(&self) -> usize {
        2 * self.bytes + 8 * self.len * (self.keys.len() + 5)
    }

    pub(super) fn push(&mut self, mut piece: Batch) -> Result<()> {
        piece.compact();
        self.len += piece.len;
        match self
            .pieces
            .last_mut()
            .filter(|last| last.len + piece.len <= self.context.batch_rows() / 2)
        {
            Some(last) => {
                self.bytes -= last.bytes();
                last.append(&piece, 0..piece.len);
                self.bytes += last.bytes();
            }
            None => {
                self.bytes += piece.bytes();
                self.pieces.push(piece);
            }
        }
        if !self.memory.fits(self.peak_bytes())
            || self.len > MOST_ROWS / self.context.scheduler.threads()
        {
            self.write_run()?;
        }
        Ok(())
    }

    /// Takes out the rows that it has in memory, with their [`permutation`].
    pub(super) fn take(&mut self, first: Option<usize>) -> Result<(Batch, Vec<u32>)> {
        let rows = Batch::concat(std::mem::take(&mut self.pieces), self.width, self.context)?;
        self.len = 0;
        self.bytes = 0;
        let order = permutation(&rows, self.keys, first, self.context)?;
        Ok((rows, order))
    }

    fn write_run(&mut self) -> Result<()> {
        let (rows, order) = self.take(None)?;
        let mut run = self.context.scratch().spool();
        run::write(&rows, &order, &mut run, self.context)?;
        self.runs.push(run);
        drop((rows, order));
        self.memory.fits(0);
        consolidate(&mut self.runs, self.width, self.keys, self.context)
    }

    /// The rows of all the `shares`, in order.
    pub(super) fn finish(mut self, mut shares: Vec<Self>) -> Result<Pipeline> {
        let context = self.context;
        if shares.iter().any(|share| !share.runs.is_empty()) {
            context.for_each(&mut shares, Self::write_run)?;
            let mut runs = Vec::from_iter(shares.into_iter().flat_map(|share| share.runs));
            consolidate(&mut runs, self.width, self.keys, context)?;
            return Ok(Pipeline::of_stream(
                Box::new(Merger::new(runs, self.width, self.keys, context)),
                context,
            ));
        }
        self.pieces.extend(shares.iter_mut().flat_map(|share| share.pieces.drain(..)));
        let (rows, order) = self.take(None)?;
        drop(shares);
        self.memory.fits(rows.bytes() + size_of_val(&order[..]));
        let sorted =
            Arc::new(Sorted { rows, order, context: Arc::clone(context), _memory: self.memory });
        let len = sorted.order.len() as u64;
        Ok(Pipeline::of_rows(len, context, move || {
            Ok(Box::new(Reader { sorted: Arc::clone(&sorted), unread: 0..0 }))
        }))
    }
}

struct Sorted {
    rows: Batch,
    order: Vec<u32>,
    context: Arc<Context>,
    _memory: Reservation,
}

struct Reader {
    sorted: Arc<Sorted>,
    unread: Range<u64>,
}

impl Stream for Reader {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        let Sorted { rows, order, context, .. } = &*self.sorted;
        context.check()?;
        let end = self.unread.end.min(self.unread.start + context.batch_rows() as u64);
        out.take_from(
            rows,
            &order[std::mem::replace(&mut self.unread.start, end) as usize..end as usize],
        );
        Ok(out.len > 0)
    }
}

impl Operator for Reader {
    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.unread = morsel.rows(self.sorted.order.len() as u64);
        Ok(())
    }
}
