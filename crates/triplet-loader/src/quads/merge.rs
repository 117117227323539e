//! The merge phase of the external sort: a k-way merge of sorted runs into a bucket.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use triplet_files::{Result, Spool, SpoolReader};
use triplet_index::{Bucket, BucketRuns, BucketWriter};

use super::row::{PackedRow, RowLayout};
use crate::context::LoadContext;
use crate::terms::DictionarySummary;

/// Rows merged between two reports of progress.
const REPORT_EVERY: u64 = 1 << 18;

/// Adds `bucket` to the generation, with each row of `runs` once.
pub(super) fn write_bucket<R: PackedRow>(
    context: &LoadContext<'_>,
    summary: &DictionarySummary,
    bucket: Bucket,
    runs: Vec<Spool>,
) -> Result<BucketRuns> {
    let layout = RowLayout::new(bucket, summary);
    let mut writer = BucketWriter::new(bucket, summary.has_named_graphs(), &context.scratch);
    let mut runs: Vec<_> = runs.into_iter().map(Spool::into_reader).collect();
    let mut heap = BinaryHeap::new();
    for (source, run) in runs.iter_mut().enumerate() {
        heap.extend(next::<R>(run)?.map(|row| Reverse((row, source))));
    }
    let mut last = None;
    let mut merged = 0;
    let mut least = heap.pop();
    while let Some(Reverse((row, source))) = least {
        if last.replace(row) != Some(row) {
            writer.push(row.unpack(&layout))?;
        }
        // A dump keeps related statements together, so one run tends to lead for a while. The
        // leader stays outside the heap until it is overtaken.
        least = match (next::<R>(&mut runs[source])?, heap.peek_mut()) {
            (Some(row), Some(mut rival)) if rival.0.0 < row => {
                Some(std::mem::replace(&mut *rival, Reverse((row, source))))
            }
            (Some(row), _) => Some(Reverse((row, source))),
            (None, rival) => rival.map(std::collections::binary_heap::PeekMut::pop),
        };
        merged += 1;
        if merged % REPORT_EVERY == 0 {
            context.progress.advance(REPORT_EVERY)?;
        }
    }
    context.progress.advance(merged % REPORT_EVERY)?;
    writer.finish(context.generation)
}

#[inline(always)]
fn next<R: PackedRow>(run: &mut SpoolReader) -> Result<Option<R>> {
    if run.is_done() {
        return Ok(None);
    }
    let mut row = R::zeroed();
    run.read(bytemuck::bytes_of_mut(&mut row))?;
    Ok(Some(row))
}
