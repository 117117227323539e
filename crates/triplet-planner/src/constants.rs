//! The terms that a query names, and their ids.

use hashbrown::HashMap;
use oxrdf::{Term, TermRef};
use triplet_dictionary::{Id, key};
use triplet_files::Result;
use triplet_index::Snapshot;

/// The first of the ids that a query gives to terms that the store does not hold.
pub const FIRST_LOCAL: Id = Id(1 << 62);

/// One id for each term that a query names: the store's, or else a local one that matches nothing.
#[derive(Debug, Clone, Default)]
pub struct Constants {
    ids: HashMap<Vec<u8>, Id>,
    terms: HashMap<Id, Term>,
    locals: u64,
}

impl Constants {
    /// The id of `term`.
    pub fn id(&mut self, snapshot: &Snapshot, term: TermRef<'_>) -> Result<Id> {
        let key = key::of_term(term);
        if let Some(&id) = self.ids.get(&key) {
            return Ok(id);
        }
        let id = snapshot.dictionary().id_of_key(&key)?.unwrap_or_else(|| {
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

    /// The terms that the store does not hold, in the order of their ids from [`FIRST_LOCAL`].
    pub fn locals(&self) -> impl Iterator<Item = &Term> {
        (0..self.locals).filter_map(|index| self.term(Id(FIRST_LOCAL.0 + index)))
    }
}
