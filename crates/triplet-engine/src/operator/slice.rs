//! `OFFSET` and `LIMIT`.

use std::ops::Range;
use std::sync::Arc;

use crate::batch::select;
use crate::context::Context;
use crate::hash_table::KeyTable;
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
    let context = Arc::clone(context);
    Ok(input.gathered()?.transform(move || {
        let wanted = wanted.clone();
        let places = places.clone();
        let context = Arc::clone(&context);
        let mut keys = KeyTable::new(places.len(), &context);
        let mut memory = context.memory.reserve("a count for each graph");
        let mut numbers = Vec::new();
        let mut counts = Vec::<u64>::new();
        let mut kept = Vec::new();
        move |batch| {
            keys.insert(&batch.view(&places), batch.len, &mut numbers, &context)?;
            counts.resize(keys.len(), 0);
            select(0..batch.len, &mut kept, |row| {
                let count = &mut counts[numbers[row] as usize];
                *count += 1;
                wanted.contains(&(*count - 1))
            });
            batch.keep(&kept);
            memory.require(keys.bytes() + size_of_val(&counts[..]))
        }
    }))
}
