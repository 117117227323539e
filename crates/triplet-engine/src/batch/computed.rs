//! Computed terms that travel with their rows, and are freed with the last batch that has them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use triplet_dictionary::Id;
use triplet_planner::FIRST_LOCAL;
use triplet_value::Value;

use crate::vector::Vector;

/// A *transient* id is this, a vector's serial number, and a place in that vector. Equal terms may
/// have different ones.
const FIRST_TRANSIENT: u64 = FIRST_LOCAL.0 | 1 << 61;
const PLACE_BITS: u32 = 24;
/// A copy starts another vector at this much text.
const MOST_TEXT: usize = 1 << 26;

static SERIALS: AtomicU64 = AtomicU64::new(0);

#[inline(always)]
pub(crate) fn is_transient(id: Id) -> bool {
    id.0 >> 61 == FIRST_TRANSIENT >> 61
}

/// The vectors that some transient ids point into, each after its first id, in ascending order.
#[derive(Debug, Clone, Default)]
pub(crate) struct Computed(Vec<(Id, Arc<Vector>)>);

impl Computed {
    /// The id of the first value of a new vector.
    pub(crate) fn reserve() -> Id {
        Id(FIRST_TRANSIENT | ((SERIALS.fetch_add(1, Relaxed) << PLACE_BITS) % (1 << 61)))
    }

    /// Takes in the vector whose `first` id was [reserved](Self::reserve).
    pub(crate) fn add(&mut self, first: Id, vector: impl Into<Arc<Vector>>) {
        if let Err(place) = self.0.binary_search_by_key(&first, |entry| entry.0) {
            self.0.insert(place, (first, vector.into()));
        }
    }

    pub(crate) fn extend(&mut self, other: &Self) {
        other.0.iter().for_each(|(first, vector)| self.add(*first, Arc::clone(vector)));
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0.iter().map(|(_, vector)| vector.bytes() + size_of::<Vector>()).sum()
    }

    /// How many values it holds.
    pub(super) fn len(&self) -> usize {
        self.0.iter().map(|(_, vector)| vector.len()).sum()
    }

    /// The value of an id, if it points here.
    #[inline(always)]
    pub(crate) fn get(&self, id: Id) -> Option<Value<'_>> {
        let first = Id(id.0 >> PLACE_BITS << PLACE_BITS);
        let place = self.0.binary_search_by_key(&first, |entry| entry.0).ok()?;
        self.0[place].1.get((id.0 - first.0) as usize)
    }

    /// Copies the values of those `ids` that point into `source`, and makes them point here.
    pub(crate) fn adopt(&mut self, ids: &mut [Id], source: &Self) {
        if source.is_empty() {
            return;
        }
        let mut open: Option<(Id, Vector)> = None;
        for id in ids.iter_mut().filter(|id| is_transient(**id)) {
            let Some(value) = source.get(*id) else { continue };
            let is_full = |(_, it): &mut (Id, Vector)| {
                it.len() >> PLACE_BITS > 0 || it.text.len() > MOST_TEXT
            };
            open.take_if(is_full).into_iter().for_each(|(first, vector)| self.add(first, vector));
            let (first, vector) = open.get_or_insert_with(|| (Self::reserve(), Vector::default()));
            *id = Id(first.0 + vector.len() as u64);
            vector.push(Some(value));
        }
        open.into_iter().for_each(|(first, vector)| self.add(first, vector));
    }
}
