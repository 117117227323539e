//! An incremental load: one that is small beside the store, and so is cheaper as one more record
//! of the log than as a rebuild.

use triplet_files::Result;
use triplet_index::Snapshot;

use crate::context::LoadContext;
use crate::terms::Segment;

/// A store with fewer quads is rebuilt in about the time that its files take to sync.
const LARGE_STORE: u64 = 1 << 16;
/// A quad costs about this many times as much to insert as to rebuild.
const INSERT_COST: u64 = 32;
/// What a quad takes in the delta with its terms, roughly, but for their keys.
const QUAD_BYTES: u64 = 512;
/// A key is held in the delta, in the commit's record, and in the bytes that go to the log.
const COPIES: u64 = 3;

/// Whether these statements should go through the log, for which they must fit in memory.
pub(crate) fn is_small(
    context: &LoadContext<'_>,
    segments: &[Segment],
    existing: &Snapshot,
) -> bool {
    let statements: u64 = segments.iter().map(|segment| segment.statements).sum();
    let key_bytes: u64 = segments.iter().map(|segment| segment.key_bytes).sum();
    existing.quads() >= LARGE_STORE
        && statements <= existing.quads() / INSERT_COST
        && statements * QUAD_BYTES + key_bytes * COPIES <= context.budget.memory as u64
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
