//! The quads to be sorted, shared out among the workers: those read, and those of the store.

use std::sync::{Mutex, PoisonError};

use triplet_files::{Result, StorageError};
use triplet_index::{Bucket, Role, Scan, Snapshot};

use crate::context::LoadContext;
use crate::terms::{IdMap, NumberedSegment};

/// Rows of the store that a worker takes at a time, and that it unpacks at a time.
const MORSEL_ROWS: u64 = 1 << 18;
const BATCH: usize = 1024;

enum Morsel {
    Read(NumberedSegment),
    /// Rows of the store's SOP bucket, from this one on.
    Stored(u64),
}

/// Gives each quad, in ids of the new dictionary, to one of the threads that ask.
pub(crate) struct QuadSource<'a> {
    morsels: Mutex<Vec<Morsel>>,
    existing: &'a Snapshot,
    id_map: IdMap,
}

impl<'a> QuadSource<'a> {
    pub(crate) fn new(
        segments: Vec<NumberedSegment>,
        existing: &'a Snapshot,
        id_map: IdMap,
    ) -> Self {
        let stored = (0..existing.quads()).step_by(MORSEL_ROWS as usize).map(Morsel::Stored);
        let mut morsels: Vec<_> = segments.into_iter().map(Morsel::Read).chain(stored).collect();
        morsels.reverse();
        Self { morsels: Mutex::new(morsels), existing, id_map }
    }

    /// Calls `take` with quads until none is left.
    pub(super) fn drain(
        &self,
        context: &LoadContext<'_>,
        mut take: impl FnMut([u64; 4]) -> Result<()>,
    ) -> Result<()> {
        loop {
            let morsel = self.morsels.lock().unwrap_or_else(PoisonError::into_inner).pop();
            match morsel {
                Some(Morsel::Read(segment)) => segment.for_each(&mut take)?,
                Some(Morsel::Stored(first)) => self.stored(context, first, &mut take)?,
                None => return Ok(()),
            }
        }
    }

    fn stored(
        &self,
        context: &LoadContext<'_>,
        first: u64,
        mut take: impl FnMut([u64; 4]) -> Result<()>,
    ) -> Result<()> {
        let output = Role::QUAD[..3 + usize::from(self.existing.has_named_graphs())].to_vec();
        let mut columns = vec![Vec::new(); output.len()];
        let mut cursor =
            self.existing.scan(Scan { output, ..Scan::new(Bucket::Sop, [None; 4]) })?;
        cursor.skip(first);
        let beyond = cursor.remaining().saturating_sub(MORSEL_ROWS);
        let unknown =
            || StorageError::corrupt(context.scratch.folder(), "a quad has an unknown term");
        while cursor.remaining() > beyond {
            columns.iter_mut().for_each(Vec::clear);
            let limit = BATCH.min((cursor.remaining() - beyond) as usize);
            for row in 0..cursor.read(limit, &mut columns)? {
                let mut quad = [0; 4];
                for (id, column) in quad.iter_mut().zip(&columns) {
                    *id = self.id_map.get(column[row]).ok_or_else(unknown)?;
                }
                take(quad)?;
            }
        }
        Ok(())
    }
}
