//! `OFFSET` and `LIMIT`.

use std::ops::Range;
use std::sync::Arc;

use crate::batch::select;
use crate::context::Context;
use crate::hash_table::KeyTable;
use crate::memory::Reservation;
use crate::pipeline::{Pipeline, Stream};
use crate::{Batch, Result};

/// The rows that have one of the `wanted` numbers.
pub(crate) fn slice(
    input: Pipeline,
    wanted: Range<u64>,
    context: &Arc<Context>,
) -> Result<Pipeline> {
    let slice = Slice {
        input: Some(input.gather()?),
        to_skip: wanted.start,
        to_give: wanted.end - wanted.start,
    };
    Ok(Pipeline::of_stream(Box::new(slice), context))
}

struct Slice {
    /// `None` once it has given enough, so that nothing works ahead for it.
    input: Option<Box<dyn Stream>>,
    to_skip: u64,
    to_give: u64,
}

impl Stream for Slice {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        while self.input.as_mut().map_or(Ok(false), |input| input.next(out))? {
            let skipped = self.to_skip.min(out.len as u64);
            self.to_skip -= skipped;
            out.drop_first(skipped as usize);
            out.truncate(self.to_give.min(out.len as u64) as usize);
            self.to_give -= out.len as u64;
            self.input.take_if(|_| self.to_give == 0);
            if out.len > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The same among the rows that agree at `places`.
pub(crate) fn slice_per_key(
    input: Pipeline,
    wanted: Range<u64>,
    places: Vec<usize>,
    context: &Arc<Context>,
) -> Result<Pipeline> {
    let slice = SlicePerKey {
        input: input.gather()?,
        wanted,
        keys: KeyTable::new(places.len(), context),
        places,
        counts: Vec::new(),
        memory: context.memory.reserve("a count for each graph"),
        context: Arc::clone(context),
    };
    Ok(Pipeline::of_stream(Box::new(slice), context))
}

/// Like [`Slice`], it does not seek: a row that the reader would skip still takes up its place.
struct SlicePerKey {
    input: Box<dyn Stream>,
    wanted: Range<u64>,
    places: Vec<usize>,
    keys: KeyTable,
    counts: Vec<u64>,
    memory: Reservation,
    context: Arc<Context>,
}

impl Stream for SlicePerKey {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        let mut numbers = Vec::new();
        let mut kept = Vec::new();
        while kept.is_empty() && self.input.next(out)? {
            self.keys.insert(&out.view(&self.places), out.len, &mut numbers, &self.context)?;
            self.counts.resize(self.keys.len(), 0);
            self.memory.require(self.keys.bytes() + size_of_val(&self.counts[..]))?;
            select(0..out.len, &mut kept, |row| {
                let count = &mut self.counts[numbers[row] as usize];
                *count += 1;
                self.wanted.contains(&(*count - 1))
            });
        }
        out.keep(&kept);
        Ok(out.len > 0)
    }
}
