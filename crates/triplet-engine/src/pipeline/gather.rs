//! Ending a pipeline in one stream, which has the order of its source.

use std::sync::Arc;

use super::reorder_buffer::{Producer, ReorderBuffer};
use super::{Chain, Morsel, Pipeline, Stream};
use crate::{Batch, Result};

/// The items of a pipeline, in order.
pub(crate) struct Gather<P: Producer>(Reading<P>);

enum Reading<P: Producer> {
    Alone(P),
    Helped(Arc<ReorderBuffer<P>>),
}

impl<P: Producer> Gather<P> {
    /// `finish` makes a producer of each thread's chain.
    pub(crate) fn new(
        pipeline: Pipeline,
        finish: impl Fn(Chain) -> P + Send + Sync + 'static,
    ) -> Result<Self> {
        if !pipeline.is_divisible() {
            let mut producer = finish(pipeline.chain()?);
            producer.start(Morsel::All)?;
            return Ok(Self(Reading::Alone(producer)));
        }
        Ok(Self(Reading::Helped(Arc::new(ReorderBuffer::new(pipeline, finish)))))
    }

    /// The next item. It must not be called again after `None` or an error.
    pub(crate) fn next_item(&mut self) -> Result<Option<P::Item>> {
        match &mut self.0 {
            Reading::Alone(producer) => Ok(producer.produce()?.map(|(item, _)| item)),
            Reading::Helped(buffer) => buffer.next_item(),
        }
    }
}

impl<P: Producer> Drop for Gather<P> {
    fn drop(&mut self) {
        if let Reading::Helped(buffer) = &self.0 {
            buffer.close();
        }
    }
}

struct Batches(Chain);

impl Producer for Batches {
    type Item = Batch;

    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.0.start(morsel)
    }

    fn produce(&mut self) -> Result<Option<(Batch, usize)>> {
        let mut batch = Batch::default();
        Ok(self.0.next(&mut batch)?.then(|| batch.bytes()).map(|bytes| (batch, bytes)))
    }
}

impl Stream for Gather<Batches> {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        Ok(self.next_item()?.map(|batch| *out = batch).is_some())
    }
}

impl Pipeline {
    /// All the rows, in order, with other threads working ahead.
    pub(crate) fn gather(self) -> Result<Box<dyn Stream>> {
        if self.is_bare_stream() || !self.is_divisible() {
            return self.serial();
        }
        Ok(Box::new(Gather::new(self, Batches)?))
    }

    /// The same as the source of another pipeline.
    pub(crate) fn gathered(self) -> Result<Self> {
        if self.is_bare_stream() {
            return Ok(self);
        }
        let context = Arc::clone(&self.context);
        let is_drained = self.is_drained;
        Ok(Self::of_stream(self.gather()?, &context).drained(is_drained))
    }
}
