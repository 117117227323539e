//! `DISTINCT` by a hash table. It keeps the first of equal rows, in their order: it takes a chunk
//! of rows at a time, and each partition of the table goes through its share of them in order.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::Plan;

use super::sorted_distinct::sorted_distinct;
use crate::context::Context;
use crate::hash_table::DistinctSet;
use crate::memory::Reservation;
use crate::pipeline::{Pipeline, Stream};
use crate::sort::{Key, Order, sort};
use crate::{Batch, Result};

/// The most batches in a chunk, for each thread.
const CHUNK_BATCHES: usize = 32;

pub(crate) fn hash_distinct(
    input: Pipeline,
    plan: &Plan,
    context: &Arc<Context>,
) -> Result<Pipeline> {
    let width = plan.inputs[0].columns.len();
    let threads = context.scheduler.threads();
    let is_shared = plan.is_drained && threads > 1;
    let expected = if plan.is_drained { plan.inputs[0].rows } else { 0.0 };
    let distinct = HashDistinct {
        input: Some(input.gather()?),
        seen: Some((
            DistinctSet::new(width, expected, context),
            context.memory.reserve("DISTINCT"),
        )),
        width,
        ready: Vec::new(),
        size: 1,
        most: if is_shared { CHUNK_BATCHES * threads * context.batch_rows() } else { 1 },
        number: plan.number,
        context: Arc::clone(context),
    };
    Ok(Pipeline::of_stream(Box::new(distinct), context))
}

struct HashDistinct {
    /// `None` once it has given its last row.
    input: Option<Box<dyn Stream>>,
    /// The rows so far. Without it, `input` has only new rows, and each once.
    seen: Option<(DistinctSet, Reservation)>,
    width: usize,
    /// New rows, with the next ones last.
    ready: Vec<Batch>,
    /// The rows of the next chunk, and of the largest.
    size: usize,
    most: usize,
    number: u32,
    context: Arc<Context>,
}

impl HashDistinct {
    fn read_chunk(&mut self) -> Result<()> {
        let mut rows = 0;
        let mut bytes = 0;
        let mut batch = Batch::default();
        let room = self.context.memory.budget() / 64;
        while let Some(input) = self.input.as_mut().filter(|_| rows < self.size && bytes <= room) {
            if input.next(&mut batch)? {
                batch.columns.truncate(self.width);
                rows += batch.len;
                bytes += batch.bytes();
                self.ready.push(std::mem::take(&mut batch));
            } else {
                self.input = None;
            }
        }
        self.size = self.most.min(4 * rows);
        if let Some((seen, _)) = &mut self.seen {
            seen.keep_new(&mut self.ready)?;
        }
        self.ready.retain(|batch| batch.len > 0);
        self.ready.reverse();
        let is_full = |(seen, memory): &mut (DistinctSet, Reservation)| !memory.fits(seen.bytes());
        match (self.seen.take_if(is_full), self.input.take()) {
            (Some(seen), Some(input)) => {
                self.input = Some(self.spill(Unseen { input, seen, count: 0 })?)
            }
            (_, input) => self.input = input,
        }
        Ok(())
    }

    /// Sorts the remaining rows to drop the repeats, and those that are left back by number.
    fn spill(&self, rest: Unseen) -> Result<Box<dyn Stream>> {
        let width = self.width;
        let context = &self.context;
        context.profile.iter().for_each(|profile| profile.record_spill(self.number));
        let keys = Key::ascending(0..=width, Order::Ids);
        let sorted =
            sort(&Pipeline::of_stream(Box::new(rest), context), width + 1, &keys, context)?;
        let firsts = sorted_distinct(sorted, width).undivided()?;
        sort(&firsts, width + 1, &keys[width..], context)?.gather()
    }
}

impl Stream for HashDistinct {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        while self.ready.is_empty() && self.input.is_some() {
            self.read_chunk()?;
        }
        Ok(self.ready.pop().map(|batch| *out = batch).is_some())
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        self.input.as_mut().map_or(Ok(()), |input| input.seek(key))
    }
}

/// The rows that are not in a set, each with its number in a last column.
struct Unseen {
    input: Box<dyn Stream>,
    seen: (DistinctSet, Reservation),
    count: u64,
}

impl Stream for Unseen {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        let mut kept = Vec::new();
        while kept.is_empty() {
            if !self.input.next(out)? {
                return Ok(false);
            }
            self.seen.0.missing(&out.slices(0..out.len), out.len, &mut kept);
        }
        out.keep(&kept);
        out.columns.push((self.count..).take(out.len).map(Id).collect());
        self.count += out.len as u64;
        Ok(true)
    }
}
