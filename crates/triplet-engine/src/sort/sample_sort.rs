//! Sample sort: items go into buckets between sampled splitters, and each bucket is sorted by itself.

use std::cmp::Ordering;

use bytemuck::Zeroable;

use crate::Result;
use crate::context::Context;
use crate::hash_table::Scattered;

/// How many items are sampled for each bucket.
const OVERSAMPLING: usize = 16;

/// What `item` gives for each place up to `len`, worked out on all threads.
pub(super) fn fill<T: Zeroable + Send>(
    len: usize,
    context: &Context,
    item: impl Fn(usize) -> T + Sync,
) -> Result<Vec<T>> {
    let mut items = bytemuck::zeroed_vec(len);
    let each = 4 * context.task_rows();
    context.for_each(items.chunks_mut(each).enumerate(), |(number, some): (_, &mut [T])| {
        some.iter_mut().zip(number * each..).for_each(|(slot, place)| *slot = item(place));
        Ok(())
    })?;
    Ok(items)
}

/// Sorts on all threads, in steps between which the query can stop.
pub(crate) fn sample_sort<T: Copy + Send + Sync>(
    items: &mut [T],
    compare: impl Fn(&T, &T) -> Ordering + Sync,
    context: &Context,
) -> Result<()> {
    let fewest = if context.scheduler.threads() == 1 {
        8 * context.task_rows()
    } else {
        context.task_rows() / 2
    };
    if items.len() <= fewest.max(2 * OVERSAMPLING) {
        items.sort_unstable_by(compare);
        return Ok(());
    }
    let count = (items.len() / context.batch_rows().max(OVERSAMPLING)).clamp(2, 256);
    let mut sample =
        Vec::from_iter(items.iter().step_by(items.len() / (count * OVERSAMPLING)).copied());
    sample.sort_unstable_by(&compare);
    let splitters = Vec::from_iter((1..count).map(|bucket| sample[bucket * sample.len() / count]));
    let bucket_of = |place: usize| {
        splitters.partition_point(|splitter| compare(splitter, &items[place]).is_lt())
    };
    let stretches = Scattered::in_stretches(items.len(), context, |places| {
        Scattered::new(places, count, bucket_of)
    })?;
    let buckets = context.map(0..count, |bucket| {
        let mut ours = Vec::with_capacity(stretches.iter().map(|it| it.rows(bucket).len()).sum());
        stretches
            .iter()
            .for_each(|it| ours.extend(it.rows(bucket).iter().map(|&place| items[place as usize])));
        ours.sort_unstable_by(&compare);
        Ok(ours)
    })?;
    let mut rest = &mut items[..];
    let copies =
        Vec::from_iter(buckets.into_iter().map(|from| (rest.split_off_mut(..from.len()), from)));
    context.for_each(copies, |(to, from)| {
        to.into_iter().for_each(|to| to.copy_from_slice(&from));
        Ok(())
    })
}
