//! `GROUP BY` by hash tables. Each thread groups its own rows. Then the groups are partitioned by
//! key, and each partition is merged and finished by one thread.

use std::sync::{Arc, Mutex};

use super::values;
use crate::aggregate::{Aggregation, Aggregator, Groups};
use crate::batch::ranges;
use crate::hash_table::{DistinctSet, Partitioner};
use crate::intern::Interner;
use crate::pipeline::Pipeline;
use crate::scheduler::lock;
use crate::{Batch, Result};

/// The groups of about so many `rows`, or `None` if they outgrow the memory budget.
pub(crate) fn hash_aggregate(
    input: &Pipeline,
    rows: f64,
    aggregation: &Arc<Aggregation>,
) -> Result<Option<Pipeline>> {
    let Aggregation { keys, distinct, context, .. } = &**aggregation;
    // A row counts for a `DISTINCT` aggregate on the thread that is the first to have it.
    let set = |places: &Vec<usize>| {
        let places = [&keys[..], places].concat();
        (DistinctSet::new(places.len(), rows, context), places)
    };
    let sets = Vec::from_iter(distinct.iter().map(|places| places.as_ref().map(set)));
    let shared_memory = Mutex::new(context.memory.reserve("a DISTINCT aggregate"));
    let add = |aggregator: &mut Aggregator, batch: &mut Batch, _| {
        aggregator.find_groups(batch)?;
        let mut new = Vec::new();
        let mut bytes = 0;
        for (place, set) in sets.iter().enumerate() {
            if let Some((set, places)) = set {
                set.insert(&batch.view(places), batch.len, &mut new)?;
                bytes = set.bytes().saturating_add(bytes);
            }
            aggregator.update(place, batch, set.as_ref().map(|_| &new[..]))?;
        }
        Ok(aggregator.groups.fits() && (bytes == 0 || lock(&shared_memory).fits(bytes)))
    };
    let Some(shares) = input.fold(|| Ok(Aggregator::new(aggregation)), add)? else {
        return Ok(None);
    };
    drop((sets, shared_memory));
    let batches = finish(shares.into_iter().map(|share| share.groups).collect(), aggregation)?;
    Ok(Some(values::of_batches(batches.into_iter().flatten().collect(), context)))
}

fn finish(shares: Vec<Groups>, aggregation: &Aggregation) -> Result<Vec<Vec<Batch>>> {
    let context = &*aggregation.context;
    let results = |groups: &Groups, some| {
        groups.results(some, &mut Interner::new(aggregation.grouping.identity), context)
    };
    if let [only] = &shares[..] {
        return context.map(ranges(only.len(), context.task_rows()), |some| results(only, some));
    }
    let partitioner = Partitioner::for_rows(shares.iter().map(Groups::len).sum(), context);
    let scatter = |share: &Groups| {
        partitioner.scatter_all(&share.keys.keys().slices(0..share.len()), share.len(), context)
    };
    let scattered = shares.iter().map(scatter).collect::<Result<Vec<_>>>()?;
    context.map(0..partitioner.count(), |partition| {
        let mut merged = Groups::new(aggregation, partitioner);
        for (share, stretches) in shares.iter().zip(&scattered) {
            stretches.iter().try_for_each(|it| {
                merged.merge(share, it.rows(partition), &it.keys(partition), context)
            })?;
        }
        results(&merged, 0..merged.len())
    })
}
