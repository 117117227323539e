//! From quads of ids to buckets.

mod merge;
mod row;
mod sorter;
mod source;

use std::collections::BTreeMap;

use rayon::prelude::*;
use triplet_files::{Result, Spool};
use triplet_index::{Bucket, BucketRuns};

use self::row::{Layout, Row};
use self::sorter::Sorter;
pub(crate) use self::source::Source;
use crate::Phase;
use crate::load::Job;
use crate::terms::Vocabulary;

/// The buckets that a generation has.
pub(crate) fn buckets(vocabulary: &Vocabulary) -> Vec<Bucket> {
    let mut buckets = vec![Bucket::Sop, Bucket::Pso, Bucket::Osp];
    buckets.extend(vocabulary.has_named_graphs().then_some(Bucket::Gpso));
    buckets
}

/// Adds the buckets to the generation, sorting the narrowest rows that can hold a quad.
pub(crate) fn write_buckets(
    job: &Job<'_>,
    vocabulary: &Vocabulary,
    source: &Source<'_>,
) -> Result<Vec<BucketRuns>> {
    match Layout::new(Bucket::Sop, vocabulary).bits() {
        ..=64 => write_as::<u64>(job, vocabulary, source),
        65..=128 => write_as::<u128>(job, vocabulary, source),
        _ => write_as::<[u64; 4]>(job, vocabulary, source),
    }
}

fn write_as<R: Row>(
    job: &Job<'_>,
    vocabulary: &Vocabulary,
    source: &Source<'_>,
) -> Result<Vec<BucketRuns>> {
    let buckets = buckets(vocabulary);
    let sort = |_| {
        let mut sorter = Sorter::<R>::new(job, vocabulary, &buckets);
        source.drain(job, |quad| sorter.push(quad))?;
        sorter.finish()
    };
    let sorted: Vec<_> =
        (0..job.budget.threads).into_par_iter().map(sort).collect::<Result<_>>()?;
    let mut runs = BTreeMap::<Bucket, Vec<Spool>>::new();
    for (bucket, more) in sorted.into_iter().flatten() {
        runs.entry(bucket).or_default().extend(more);
    }

    let bytes: u64 = runs.values().flatten().map(Spool::len).sum();
    job.meter.begin(Phase::Indexing, Some(bytes / size_of::<R>() as u64));
    let write = |(bucket, runs)| {
        merge::write_bucket::<R>(job, vocabulary, bucket, runs).inspect(|_| job.sync_soon())
    };
    runs.into_par_iter().map(write).collect()
}
