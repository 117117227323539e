//! How many matches one pattern has, and how many rows a scan reads to find them.

use triplet_index::{Bucket, Role, Scan};
use triplet_statistics::{PredicateCounts, Statistics};

use crate::{Pattern, Result};

/// How many matches a pattern has.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PatternSize {
    pub(crate) rows: f64,
    /// The distinct atoms among the matches, by role.
    pub(crate) distinct: [f64; 4],
    pub(crate) predicate: Option<PredicateCounts>,
}

impl PatternSize {
    pub(crate) fn of(pattern: &Pattern, statistics: &Statistics) -> Result<Self> {
        let totals = statistics.totals();
        let snapshot = statistics.snapshot();
        let mut rows = statistics.pattern_size(pattern.triple.map(|slot| slot.atom()))?;
        if snapshot.has_named_graphs() || pattern.is_narrowed() {
            for bucket in pattern.buckets(snapshot) {
                rows = rows.min(touched(pattern, bucket, statistics)? as u64);
            }
        }
        let predicate = pattern.atom(Role::Predicate).map(|id| statistics.predicate(id));
        let predicate = predicate.transpose()?.flatten();
        let mut distinct = match predicate {
            Some(counts) => [counts.subjects, 1, counts.objects, totals.named_graphs],
            None => [totals.subjects, totals.predicates, totals.objects, totals.named_graphs],
        };
        let mut vars = pattern.vars();
        if let (Some((role, _)), None) = (vars.next(), vars.next()) {
            distinct[role as usize] = rows;
        }
        let distinct = distinct.map(|count| count.min(rows).max(1) as f64);
        Ok(Self { rows: rows as f64, distinct, predicate })
    }
}

/// How many rows a scan of `pattern` in `bucket` reads.
pub(crate) fn touched(pattern: &Pattern, bucket: Bucket, statistics: &Statistics) -> Result<f64> {
    /// With more ranges than this, every so many stand for the rest.
    const MEASURED: usize = 64;
    let scan = pattern.scan(bucket);
    let rows =
        |scan: Scan| statistics.snapshot().scan(scan).map(|cursor| cursor.remaining() as f64);
    let ranges = scan.key().and_then(|key| Some((key, pattern.ids.get(key as usize)?.ranges()?)));
    let Some((key, ranges @ [_, _, ..])) = ranges else { return Ok(rows(scan)?) };
    let stride = ranges.len().div_ceil(MEASURED);
    let mut sum = 0.0;
    for range in ranges.iter().step_by(stride) {
        let mut part = scan.clone();
        part.restrict(key, range.clone());
        sum += rows(part)? * stride as f64;
    }
    Ok(sum)
}
