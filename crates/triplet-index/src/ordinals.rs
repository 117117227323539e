//! The small numbers by which buckets name predicates and graphs.

use std::ops::Range;

use triplet_dictionary::Id;
use triplet_files::{Result, Section};

/// Ids in ascending order. An id's ordinal is its place, so ordinals sort as ids do.
#[derive(Debug)]
pub struct Ordinals(pub(crate) Section);

impl Ordinals {
    /// How many there are.
    #[inline]
    pub fn len(&self) -> u64 {
        self.0.len() as u64 / 8
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The id with this ordinal.
    #[inline]
    pub fn id(&self, ordinal: u64) -> Result<Id> {
        Ok(Id(u64::from_le_bytes(*self.0.array((ordinal as usize).saturating_mul(8))?)))
    }

    /// Replaces ordinals with their ids.
    #[inline]
    pub(crate) fn replace(&self, ordinals: &mut [Id]) -> Result<()> {
        // The first few are verified at once, and most stores have no more.
        let common = self.0.get(0, self.0.len().min(4096))?.as_chunks().0;
        for id in ordinals {
            *id = common
                .get(id.0 as usize)
                .map_or_else(|| self.id(id.0), |&bytes| Ok(Id(u64::from_le_bytes(bytes))))?;
        }
        Ok(())
    }

    /// All the ids.
    pub fn ids(&self) -> Result<Vec<Id>> {
        (0..self.len()).map(|ordinal| self.id(ordinal)).collect()
    }

    /// The ordinal of an id, if it has one.
    pub fn ordinal(&self, id: Id) -> Result<Option<u64>> {
        let ordinal = self.lower_bound(id)?;
        Ok((ordinal < self.len() && self.id(ordinal)? == id).then_some(ordinal))
    }

    /// The ordinals of the ids in a range.
    pub(crate) fn within(&self, ids: Range<Id>) -> Result<Range<u64>> {
        let start = if ids.start.is_none() { 0 } else { self.lower_bound(ids.start)? };
        Ok(start..if ids.end == Id::MAX { u64::MAX } else { self.lower_bound(ids.end)? })
    }

    pub(crate) fn lower_bound(&self, id: Id) -> Result<u64> {
        let mut first = 0;
        let mut end = self.len();
        while first < end {
            let middle = first.midpoint(end);
            if self.id(middle)? < id { first = middle + 1 } else { end = middle }
        }
        Ok(first)
    }
}
