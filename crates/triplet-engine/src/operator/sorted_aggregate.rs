//! `GROUP BY` over rows that ascend by the key. It needs no table, and holds few groups at a time.

use std::sync::Arc;

use crate::aggregate::{Aggregation, Aggregator};
use crate::pipeline::{Chain, Morsel, Operator, Pipeline, Stream};
use crate::{Batch, Result};

/// No key of `input` may be in two morsels.
pub(crate) fn sorted_aggregate(input: Pipeline, aggregation: Arc<Aggregation>) -> Pipeline {
    input.then(move |input| {
        let aggregator = Aggregator::new(&aggregation);
        Ok(Box::new(SortedAggregate {
            input,
            is_open: false,
            batch: Batch::default(),
            ready: Vec::new().into_iter(),
            aggregator,
        }))
    })
}

struct SortedAggregate {
    input: Chain,
    /// Whether the morsel may have more rows.
    is_open: bool,
    /// Rows that have been read, and are in no group yet.
    batch: Batch,
    ready: std::vec::IntoIter<Batch>,
    aggregator: Aggregator,
}

impl SortedAggregate {
    fn add(&mut self, batch: &Batch) -> Result<()> {
        self.aggregator.follow_groups(batch);
        (0..self.aggregator.aggregation.distinct.len())
            .try_for_each(|place| self.aggregator.update(place, batch, None))?;
        self.aggregator.groups.require()
    }

    /// Makes whole groups: enough to pay for setting their aggregates up, or all that are left.
    fn fill(&mut self) -> Result<()> {
        let Aggregation { keys, context, .. } = &*self.aggregator.aggregation;
        let room = context.memory.budget() / 64 / context.scheduler.threads();
        let key = keys[0];
        let most = 2 * context.batch_rows();
        let mut batch = std::mem::take(&mut self.batch);
        while self.is_open {
            if batch.len > 0 {
                let groups = &self.aggregator.groups;
                let last = groups.keys.keys().columns[0]
                    .last()
                    .filter(|_| groups.len() >= most || groups.bytes() > room);
                let end = last.map_or(batch.len, |&last| {
                    batch.columns[key].partition_point(|&id| id == last)
                });
                if end < batch.len {
                    self.batch.append(&batch, end..batch.len);
                    batch.truncate(end);
                    return if end > 0 { self.add(&batch) } else { Ok(()) };
                }
                self.add(&batch)?;
            }
            self.is_open = self.input.next(&mut batch)?;
        }
        Ok(())
    }
}

impl Stream for SortedAggregate {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        if self.ready.len() == 0 && self.is_open {
            self.fill()?;
            self.ready = self.aggregator.flush()?.into_iter();
        }
        Ok(self.ready.next().map(|batch| *out = batch).is_some())
    }
}

impl Operator for SortedAggregate {
    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.is_open = true;
        self.batch = Batch::default();
        self.ready = Vec::new().into_iter();
        self.input.start(morsel)
    }
}
