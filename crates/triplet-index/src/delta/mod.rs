//! What has changed since a generation was built.
//!
//! The truth is a list of changes. A bucket's patches are worked out from it when that bucket is
//! first read, starting from those of an earlier snapshot. So replaying a log sorts nothing, and a
//! commit does not pay for buckets that nobody reads.

mod edit;
mod order;
mod record;
mod terms;
mod tree;
mod usage;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use triplet_dictionary::Id;
use triplet_files::Result;

pub(crate) use self::order::{Order, Patch, Touched};
pub use self::record::MalformedRecord;
use self::terms::NewTerms;
pub(crate) use self::tree::{Finger, Item, Tally, Tree};
pub use self::usage::Usage;
use crate::{Bucket, Index};

/// What one change takes in memory, roughly, without its new terms.
pub const CHANGE_BYTES: usize = 160;
/// What a new term takes in memory beside its key, roughly.
pub const TERM_BYTES: usize = 64;

const BUCKETS: usize = Bucket::ALL.len();

/// One step from a snapshot to the next. Each has an effect: only an absent quad is added.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Change {
    Add([Id; 4]),
    Remove([Id; 4]),
    Create(Id),
    Drop(Id),
}

impl Item for Change {
    fn weight(&self) -> i64 {
        match self {
            Self::Add(_) => 1,
            Self::Remove(_) => -1,
            Self::Create(_) | Self::Drop(_) => 0,
        }
    }
}

impl Item for Id {}

/// What the snapshots of one generation share about one bucket.
#[derive(Debug, Default)]
pub(crate) struct Shared {
    touched: OnceLock<Arc<Touched>>,
    /// The latest patches that were worked out for committed changes.
    latest: Mutex<Order>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Delta {
    terms: NewTerms,
    changes: Tree<Change>,
    /// The quads added, less those removed.
    pub(crate) growth: i64,
    /// The graphs that either the generation or the snapshot has, but not both, in order.
    pub(crate) graphs: Tree<Id>,
    /// Whether a named graph has been created.
    pub(crate) has_graphs: bool,
    /// Blank node scopes used by loads that went through the log.
    scopes: u64,
    /// How many terms, changes and scopes are committed. The rest are a transaction's.
    committed: (usize, usize, u64),
    /// By bucket, the patches for all the changes, once they are asked for.
    current: [OnceLock<Order>; BUCKETS],
    /// By bucket, the patches for some of the changes.
    earlier: [Order; BUCKETS],
}

impl Shared {
    pub(crate) fn touched(&self, index: &Index) -> &Arc<Touched> {
        self.touched.get_or_init(|| Arc::new(Touched::new(index.quads())))
    }
}

impl Delta {
    fn push(&mut self, change: Change) {
        for (current, earlier) in self.current.iter_mut().zip(&mut self.earlier) {
            if let Some(order) = current.take() {
                *earlier = order;
            }
        }
        if let Change::Create(name) | Change::Drop(name) = change {
            let place = self.graphs.partition_point(|&other| other < name).count;
            match self.graphs.get(place) == Some(&name) {
                true => self.graphs.remove(place),
                false => self.graphs.insert(place, name),
            }
            self.has_graphs = true;
        }
        self.growth += change.weight();
        self.changes.push(change);
    }

    /// The patches of a bucket.
    #[inline]
    pub(crate) fn order(&self, index: &Index, bucket: Bucket, shared: &Shared) -> Result<&Order> {
        match self.current[bucket as usize].get() {
            Some(order) => Ok(order),
            None => self.catch_up(index, bucket, shared),
        }
    }

    #[cold]
    fn catch_up(&self, index: &Index, bucket: Bucket, shared: &Shared) -> Result<&Order> {
        // Held throughout, so that threads which need the same patches do not all work them out.
        let mut latest = shared.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let current = &self.current[bucket as usize];
        let earlier = &self.earlier[bucket as usize];
        if let Some(order) = current.get() {
            return Ok(order);
        }
        let committed = self.committed.1;
        let is_nearer = (earlier.changes..=committed).contains(&latest.changes);
        let mut order = if is_nearer { latest.clone() } else { earlier.clone() };
        for end in [committed, self.changes.len()] {
            if order.changes < end {
                let quads = self.changes.range(order.changes..end).filter_map(|it| match *it {
                    Change::Add(quad) | Change::Remove(quad) => Some(quad),
                    Change::Create(_) | Change::Drop(_) => None,
                });
                order.flip(index, bucket, shared.touched(index), quads)?;
                order.changes = end;
            }
            if order.changes == committed && latest.changes < committed {
                *latest = order.clone();
            }
        }
        Ok(current.get_or_init(|| order))
    }
}
