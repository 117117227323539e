//! The quads to be sorted, shared out among the workers: those read, and those of the store.

use std::sync::{Mutex, PoisonError};

use triplet_files::{Result, StorageError};
use triplet_index::{Bucket, Role, Scan, Snapshot};

use crate::context::Job;
use crate::terms::{NumberedSegment, Renumbering};

/// Rows of the store that a worker takes at a time, and that it unpacks at a time.
const PART: u64 = 1 << 18;
const BATCH: usize = 1024;

enum Part {
    Read(NumberedSegment),
    /// Rows of the store's SOP bucket, from this one on.
    Stored(u64),
}

/// Gives each quad, in ids of the new dictionary, to one of the threads that ask.
pub(crate) struct Source<'a> {
    parts: Mutex<Vec<Part>>,
    existing: &'a Snapshot,
    renumbering: Renumbering,
}

impl<'a> Source<'a> {
    pub(crate) fn new(
        segments: Vec<NumberedSegment>,
        existing: &'a Snapshot,
        renumbering: Renumbering,
    ) -> Self {
        let stored = (0..existing.quads()).step_by(PART as usize).map(Part::Stored);
        let mut parts: Vec<_> = segments.into_iter().map(Part::Read).chain(stored).collect();
        parts.reverse();
        Self { parts: Mutex::new(parts), existing, renumbering }
    }

    /// Calls `take` with quads until none is left.
    pub(super) fn drain(
        &self,
        job: &Job<'_>,
        mut take: impl FnMut([u64; 4]) -> Result<()>,
    ) -> Result<()> {
        loop {
            let part = self.parts.lock().unwrap_or_else(PoisonError::into_inner).pop();
            match part {
                Some(Part::Read(segment)) => segment.for_each(&mut take)?,
                Some(Part::Stored(first)) => self.stored(job, first, &mut take)?,
                None => return Ok(()),
            }
        }
    }

    fn stored(
        &self,
        job: &Job<'_>,
        first: u64,
        mut take: impl FnMut([u64; 4]) -> Result<()>,
    ) -> Result<()> {
        let output = Role::QUAD[..3 + usize::from(self.existing.has_named_graphs())].to_vec();
        let mut columns = vec![Vec::new(); output.len()];
        let mut cursor =
            self.existing.scan(Scan { output, ..Scan::new(Bucket::Sop, [None; 4]) })?;
        cursor.skip(first);
        let beyond = cursor.remaining().saturating_sub(PART);
        let unknown = || StorageError::corrupt(job.scratch.folder(), "a quad has an unknown term");
        while cursor.remaining() > beyond {
            columns.iter_mut().for_each(Vec::clear);
            let limit = BATCH.min((cursor.remaining() - beyond) as usize);
            for row in 0..cursor.read(limit, &mut columns)? {
                let mut quad = [0; 4];
                for (id, column) in quad.iter_mut().zip(&columns) {
                    *id = self.renumbering.get(column[row]).ok_or_else(unknown)?;
                }
                take(quad)?;
            }
        }
        Ok(())
    }
}
