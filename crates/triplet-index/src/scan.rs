//! What a cursor is asked for.

use std::ops::Range;
use std::sync::Arc;

use triplet_dictionary::Id;

use crate::{Bucket, Role};

/// A selection of quads, to be read in the order of one bucket. Arrays are indexed by [`Role`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Scan {
    /// The bucket to read.
    pub bucket: Bucket,
    /// The atom that each role must hold. For the graph, [`Id::NONE`] is the default graph.
    pub fixed: [Option<Id>; 4],
    /// The ids that each role may hold.
    pub ranges: [Range<Id>; 4],
    /// Pairs of roles that must hold the same atom.
    pub equal: Vec<(Role, Role)>,
    /// The graphs to read, in ascending order, if not all.
    pub graphs: Option<Arc<[Id]>>,
    /// Whether a triple that is in several of the graphs counts once. Not for [`Bucket::Gpso`].
    pub merge_graphs: bool,
    /// The roles to produce, one column each.
    pub output: Vec<Role>,
}

impl Scan {
    /// The range that excludes nothing.
    pub const ANY: Range<Id> = Id::NONE..Id::MAX;

    /// All quads with the `fixed` atoms, producing no column.
    pub fn new(bucket: Bucket, fixed: [Option<Id>; 4]) -> Self {
        Self {
            bucket,
            fixed,
            ranges: [Self::ANY; 4],
            equal: Vec::new(),
            graphs: None,
            merge_graphs: false,
            output: Vec::new(),
        }
    }

    /// Also requires `role` to hold one of `ids`.
    pub fn restrict(&mut self, role: Role, ids: Range<Id>) {
        let range = &mut self.ranges[role as usize];
        *range = range.start.max(ids.start)..range.end.min(ids.end);
    }

    /// The first role of the bucket that is not fixed. Rows come sorted by it, and a cursor
    /// seeks on it.
    pub fn key(&self) -> Option<Role> {
        self.bucket.roles().into_iter().find(|&role| self.fixed[role as usize].is_none())
    }
}
