//! `GROUP BY` past the memory budget: by sorting, with only a batch of groups held at a time.
//!
//! Each input row is sorted once for all the plain aggregates, and once more for each `DISTINCT`
//! one with only the columns that it reads. A last column says which, and repeats end up adjacent.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use triplet_dictionary::Id;

use crate::aggregate::{Aggregation, Aggregator};
use crate::batch::select;
use crate::pipeline::{Pipeline, Stream};
use crate::sort::{Key, Order, sort_mapped};
use crate::{Batch, Result};

/// The tag of rows for the plain aggregates. That of a `DISTINCT` one is its place.
const PLAIN: Id = Id(1 << 32);

/// With `keeps_order`, one thread reads the `input`, and each group gets its rows in their order.
pub(crate) fn sort_aggregate(
    input: &Pipeline,
    keeps_order: bool,
    aggregation: &Arc<Aggregation>,
) -> Result<Pipeline> {
    let Aggregation { keys, distinct, vars, context, .. } = &**aggregation;
    let tag = vars.len();
    let count = AtomicU64::new(0);
    let told_apart = Vec::from_iter(
        (0..tag).filter(|place| distinct.iter().flatten().any(|it| it.contains(place))),
    );
    let tagged = |batch: &Batch, id: Id, places: Option<&Vec<usize>>| {
        let keeps = |place| places.is_none_or(|it| it.contains(&place)) || keys.contains(&place);
        let column = |place| {
            if keeps(place) { Vec::clone(&batch.columns[place]) } else { vec![Id::NONE; batch.len] }
        };
        let first = count.fetch_add(batch.len as u64, Relaxed);
        let numbers = (first..)
            .take(batch.len)
            .map(|number| if places.is_none() { Id(number) } else { Id::NONE });
        let columns = (0..tag)
            .map(column)
            .chain([vec![id; batch.len]])
            .chain(keeps_order.then(|| numbers.collect()));
        Batch { columns: columns.collect(), len: batch.len, computed: batch.computed.clone() }
    };
    let copies = |batch: &mut Batch| {
        let plain =
            (distinct.is_empty() || distinct.contains(&None)).then(|| tagged(batch, PLAIN, None));
        let others = distinct
            .iter()
            .zip(0..)
            .filter_map(|(places, at)| Some(tagged(batch, Id(at), Some(places.as_ref()?))));
        others.chain(plain).collect()
    };
    let width = tag + 1 + usize::from(keeps_order);
    let order =
        Key::ascending(keys.iter().copied().chain(tag..width).chain(told_apart), Order::Ids);
    let sorted = SortAggregate {
        input: Some(sort_mapped(input, width, &order, context, copies)?.gather()?),
        last: Vec::new(),
        batch: Batch::default(),
        ready: Vec::new().into_iter(),
        aggregator: Aggregator::new(aggregation),
    };
    Ok(Pipeline::of_stream(Box::new(sorted), context))
}

struct SortAggregate {
    /// `None` once it has given its last row.
    input: Option<Box<dyn Stream>>,
    /// The last row before `batch`.
    last: Vec<Id>,
    batch: Batch,
    ready: std::vec::IntoIter<Batch>,
    /// The groups not yet given, of which the last may get more rows.
    aggregator: Aggregator,
}

impl SortAggregate {
    /// Whether a row differs from the one before at any of the `places`.
    fn differs(&self, row: usize, places: &[usize]) -> bool {
        places.iter().any(|&place| {
            let ids = &self.batch.columns[place];
            row.checked_sub(1).map_or(self.last.get(place), |row| ids.get(row)) != Some(&ids[row])
        })
    }

    fn feed(&mut self, rows: Range<usize>) -> Result<()> {
        let aggregation = Arc::clone(&self.aggregator.aggregation);
        let tag = aggregation.vars.len();
        let mut kept = Vec::new();
        let some = self.batch.selected(&Vec::from_iter(rows.start as u32..rows.end as u32));
        self.aggregator.find_groups(&some)?;
        for (place, distinct) in aggregation.distinct.iter().enumerate() {
            let places = distinct.as_ref().map(|it| [&aggregation.keys[..], &[tag], it].concat());
            select(0..some.len, &mut kept, |row| match &places {
                Some(places) => {
                    some.columns[tag][row].0 == place as u64
                        && self.differs(rows.start + row, places)
                }
                None => some.columns[tag][row] == PLAIN,
            });
            self.aggregator.update(place, &some, Some(&kept))?;
        }
        self.aggregator.groups.require()
    }
}

impl Stream for SortAggregate {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        while let Some(input) = self.input.as_mut().filter(|_| self.ready.len() == 0) {
            if !input.next(&mut self.batch)? {
                self.input = None;
                self.ready = self.aggregator.flush()?.into_iter();
                break;
            }
            let start = (0..self.batch.len)
                .rfind(|&row| self.differs(row, &self.aggregator.aggregation.keys));
            if let Some(start) = start {
                self.feed(0..start)?;
                self.ready = self.aggregator.flush()?.into_iter();
            }
            self.feed(start.unwrap_or(0)..self.batch.len)?;
            self.last = self.batch.row(self.batch.len - 1).collect();
        }
        Ok(self.ready.next().map(|batch| *out = batch).is_some())
    }
}
