//! From quads of ids to buckets, by external merge sort (Knuth, TAOCP volume 3, section 5.4).

mod merge;
mod row;
mod run_generation;
mod source;

use std::collections::BTreeMap;

use rayon::prelude::*;
use triplet_files::{Result, Spool};
use triplet_index::{Bucket, BucketRuns};

use self::row::{PackedRow, RowLayout};
use self::run_generation::RunGenerator;
pub(crate) use self::source::QuadSource;
use crate::Phase;
use crate::context::LoadContext;
use crate::terms::DictionarySummary;

/// The buckets that a generation has.
pub(crate) fn buckets(summary: &DictionarySummary) -> Vec<Bucket> {
    let mut buckets = vec![Bucket::Sop, Bucket::Pso, Bucket::Osp, Bucket::Pos];
    buckets.extend(summary.has_named_graphs().then_some(Bucket::Gpso));
    buckets
}

/// Adds the buckets to the generation, sorting the narrowest rows that can hold a quad.
pub(crate) fn write_buckets(
    context: &LoadContext<'_>,
    summary: &DictionarySummary,
    source: &QuadSource<'_>,
) -> Result<Vec<BucketRuns>> {
    match RowLayout::new(Bucket::Sop, summary).bits() {
        ..=64 => write_as::<u64>(context, summary, source),
        65..=128 => write_as::<u128>(context, summary, source),
        _ => write_as::<[u64; 4]>(context, summary, source),
    }
}

fn write_as<R: PackedRow>(
    context: &LoadContext<'_>,
    summary: &DictionarySummary,
    source: &QuadSource<'_>,
) -> Result<Vec<BucketRuns>> {
    let buckets = buckets(summary);
    let sort = |_| {
        let mut generator = RunGenerator::<R>::new(context, summary, &buckets);
        source.drain(context, |quad| generator.push(quad))?;
        generator.finish()
    };
    let sorted: Vec<_> =
        (0..context.budget.threads).into_par_iter().map(sort).collect::<Result<_>>()?;
    let mut runs = BTreeMap::<Bucket, Vec<Spool>>::new();
    for (bucket, more) in sorted.into_iter().flatten() {
        runs.entry(bucket).or_default().extend(more);
    }

    let bytes: u64 = runs.values().flatten().map(Spool::len).sum();
    context.progress.begin(Phase::Indexing, Some(bytes / size_of::<R>() as u64));
    let write = |(bucket, runs)| {
        merge::write_bucket::<R>(context, summary, bucket, runs).inspect(|_| context.sync_soon())
    };
    runs.into_par_iter().map(write).collect()
}

#[cfg(test)]
mod tests {
    use triplet_dictionary::Id;

    use super::*;

    /// Checks the runs of every bucket, POS included, for ids up to `terms`.
    fn check<R: PackedRow>(terms: u64, ordinals: u64) {
        let directory = tempfile::tempdir().unwrap();
        let disk = std::sync::Arc::new(triplet_files::OsDisk);
        let folder = triplet_files::Folder::new(directory.path(), disk);
        let generation = folder.lock(std::time::Duration::ZERO).unwrap().begin().unwrap();
        let options =
            crate::Options { memory: Some(1 << 30), threads: Some(1), ..Default::default() };
        let context = LoadContext::new(&generation, &options, std::sync::mpsc::sync_channel(1).0);
        let ids: Vec<_> = (0..ordinals).map(Id).collect();
        let summary = DictionarySummary { terms, predicates: ids.clone(), graphs: ids };
        let mut rng = fastrand::Rng::with_seed(terms);
        let mut pick = |last: u64| [0, last / 3, last, rng.u64(..=last)][rng.usize(..4)];
        let lasts = [terms, ordinals - 1, terms, ordinals - 1];
        let quads: Vec<_> = (0..2000).map(|_| lasts.map(&mut pick)).collect();
        let mut generator = RunGenerator::<R>::new(&context, &summary, &Bucket::ALL);
        quads.iter().for_each(|&quad| generator.push(quad).unwrap());
        for (bucket, mut runs) in generator.finish().unwrap() {
            let ordered = quads.iter().map(|quad| bucket.roles().map(|role| quad[role as usize]));
            let mut run = runs.pop().unwrap().into_reader();
            for expected in ordered.collect::<std::collections::BTreeSet<_>>() {
                let mut row = R::zeroed();
                run.read(bytemuck::bytes_of_mut(&mut row)).unwrap();
                assert_eq!(row.unpack(&RowLayout::new(bucket, &summary)), expected, "{bucket}");
            }
            assert!(run.is_done());
        }
    }

    #[test]
    fn rows_that_fill_each_width_sort_into_every_bucket() {
        check::<u64>((1 << 32) - 1, 1);
        check::<u64>((1 << 27) - 1, 32);
        check::<u128>((1 << 48) - 1, 1 << 16);
        check::<[u64; 4]>((1 << 48) - 1, 1 << 17);
    }
}
