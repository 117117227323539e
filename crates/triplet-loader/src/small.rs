//! A load that is small beside the store, which is cheaper as one more record of the log.

use triplet_files::Result;
use triplet_index::Snapshot;

use crate::load::Job;
use crate::terms::Segment;

/// A store with fewer quads is rebuilt in about the time that its files take to sync.
const LARGE_STORE: u64 = 1 << 16;
/// A quad costs about this many times as much to insert as to rebuild.
const INSERT_COST: u64 = 32;
/// What a quad and its terms take in the delta, roughly.
const QUAD_BYTES: u64 = 512;

/// Whether this many statements should go through the log.
pub(crate) fn is_small(job: &Job<'_>, statements: u64, existing: &Snapshot) -> bool {
    let memory = job.options.memory.unwrap_or_else(crate::default_memory) as u64;
    existing.quads() >= LARGE_STORE
        && statements <= (existing.quads() / INSERT_COST).min(memory / QUAD_BYTES)
}

/// `existing` with the quads of `segments`, which used this many blank node scopes.
pub(crate) fn insert(segments: Vec<Segment>, existing: &Snapshot, scopes: u64) -> Result<Snapshot> {
    let mut snapshot = existing.clone();
    snapshot.use_blank_scopes(scopes);
    for segment in segments {
        segment.insert_into(&mut snapshot)?;
    }
    Ok(snapshot)
}
