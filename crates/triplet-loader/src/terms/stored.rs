//! The terms that the store still uses, in order, as one more run for the merge.

use std::iter::Peekable;

use triplet_dictionary::{Decoder, Id, Kind, key};
use triplet_files::Result;
use triplet_index::{Snapshot, Usage};

use super::{GRAPH, PREDICATE};

type Ids = Peekable<std::vec::IntoIter<Id>>;

/// Reads some ids whose keys ascend: the dictionary's, or the new ones.
pub(super) struct StoredTerms<'a> {
    snapshot: &'a Snapshot,
    decoder: Decoder,
    ids: Box<dyn Iterator<Item = Id> + 'a>,
    usage: &'a Usage,
    /// The ids with each role, in the order in which they come.
    roles: [(u8, Ids); 2],
    /// The id of the key last read.
    pub(super) id: Id,
}

impl<'a> StoredTerms<'a> {
    /// A run for the dictionary and one for the new terms.
    pub(super) fn both(snapshot: &'a Snapshot, usage: &'a Usage) -> Result<[Self; 2]> {
        let roles = [(PREDICATE, snapshot.predicates()?), (GRAPH, snapshot.named_graphs()?)];
        let end = snapshot.dictionary().end();
        let run = |ids, is_new: bool| {
            let roles = roles.clone().map(|(role, mut ids)| {
                ids.retain(|&id| (id >= end) == is_new);
                ids.sort_by_key(|&id| snapshot.new_key(id));
                (role, ids.into_iter().peekable())
            });
            Self { snapshot, decoder: Decoder::default(), ids, usage, roles, id: Id::NONE }
        };
        let new = snapshot.new_terms_from(&[]).map(|(_, id)| id);
        Ok([run(Box::new((1..end.0).map(Id)), false), run(Box::new(new), true)])
    }

    /// Replaces `key` with the next, and gives its roles.
    pub(super) fn read(&mut self, key: &mut Vec<u8>) -> Result<Option<u8>> {
        let Some(id) = self.ids.find(|&id| self.usage.is_used(id)) else { return Ok(None) };
        self.id = id;
        key.clear();
        let dictionary = self.snapshot.dictionary();
        if let Some(new) = self.snapshot.new_key(id) {
            key.extend_from_slice(new);
        } else if dictionary.kind(id).is_some_and(Kind::has_value) {
            key::push_term(self.decoder.term(dictionary, id)?, key);
        } else {
            key.extend_from_slice(self.decoder.entry(dictionary, id)?);
        }
        let held =
            self.roles.iter_mut().filter_map(|(role, ids)| ids.next_if_eq(&id).map(|_| *role));
        Ok(Some(held.sum()))
    }
}
