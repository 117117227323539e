//! The terms that a query names, and their ids.

use std::ops::Range;

use hashbrown::HashMap;
use oxrdf::vocab::xsd;
use oxrdf::{Term, TermRef};
use triplet_dictionary::{Id, key};
use triplet_files::Result;
use triplet_index::Snapshot;

/// The first of the ids that a query gives to terms that the store does not hold.
pub const FIRST_LOCAL: Id = Id(1 << 62);
/// The first of the ids that hold an `xsd:integer`. They ascend with its value.
const FIRST_INLINE: u64 = 1 << 63;
/// An inline integer is at least the negative of this, and less than this.
const INLINE_BOUND: i64 = 1 << 61;

/// One id for each term that a query names: the store's, or else an inline or local one, which
/// matches nothing.
#[derive(Debug, Clone, Default)]
pub struct Constants {
    ids: HashMap<Vec<u8>, Id>,
    terms: HashMap<Id, Term>,
    locals: u64,
}

impl Constants {
    /// The ids that hold an integer.
    pub const INLINE: Range<Id> = Id(FIRST_INLINE)..Id(FIRST_INLINE + 2 * INLINE_BOUND as u64);

    /// The id that holds an integer, if it fits in 62 bits.
    #[inline]
    pub fn inline(value: i64) -> Option<Id> {
        let fits = (-INLINE_BOUND..INLINE_BOUND).contains(&value);
        fits.then(|| Id(FIRST_INLINE + (value + INLINE_BOUND) as u64))
    }

    /// The integer that an id holds.
    #[inline]
    pub fn inlined(id: Id) -> Option<i64> {
        id.0.checked_sub(FIRST_INLINE).map(|offset| offset as i64 - INLINE_BOUND)
    }

    /// The id that holds a term, if it is an `xsd:integer` in canonical form that fits.
    pub fn inline_term(term: TermRef<'_>) -> Option<Id> {
        let TermRef::Literal(literal) = term else { return None };
        let text = literal.value();
        let digits = text.strip_prefix('-').unwrap_or(text);
        let is_canonical = text == "0" || !digits.starts_with(['0', '+']);
        (is_canonical && literal.datatype() == xsd::INTEGER)
            .then(|| Self::inline(text.parse().ok()?))?
    }

    /// The id of `term`.
    pub fn id(&mut self, snapshot: &Snapshot, term: TermRef<'_>) -> Result<Id> {
        let key = key::of_term(term);
        if let Some(&id) = self.ids.get(&key) {
            return Ok(id);
        }
        let known = snapshot.id_of_key(&key)?.or_else(|| Self::inline_term(term));
        let id = known.unwrap_or_else(|| {
            self.locals += 1;
            Id(FIRST_LOCAL.0 + self.locals - 1)
        });
        self.ids.insert(key, id);
        self.terms.insert(id, term.into_owned());
        Ok(id)
    }

    /// The term to which [`id`](Self::id) gave this id.
    pub fn term(&self, id: Id) -> Option<&Term> {
        self.terms.get(&id)
    }

    /// The terms with local ids, in the order of those from [`FIRST_LOCAL`].
    pub fn locals(&self) -> impl Iterator<Item = &Term> {
        (0..self.locals).filter_map(|index| self.term(Id(FIRST_LOCAL.0 + index)))
    }
}
