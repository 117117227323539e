//! The terms added since the generation was built, and the lookups that cover both kinds.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use oxrdf::TermRef;
use triplet_dictionary::{Decoder, Id, key};
use triplet_files::Result;

use super::tree::{Item, Tree};
use crate::Snapshot;

#[derive(Debug)]
pub(super) struct NewTerm {
    pub(super) key: Box<[u8]>,
    id: Id,
    /// See [`Snapshot::place`]. It is 0 until first asked for.
    place: AtomicU64,
}

impl Item for Arc<NewTerm> {}

/// New terms take the ids after the dictionary's, in the order in which they come.
#[derive(Debug, Clone, Default)]
pub(super) struct NewTerms {
    pub(super) by_id: Tree<Arc<NewTerm>>,
    by_key: Tree<Arc<NewTerm>>,
}

impl NewTerms {
    pub(super) fn push(&mut self, key: &[u8], id: Id) {
        let term = Arc::new(NewTerm { key: key.into(), id, place: AtomicU64::new(0) });
        self.by_key.insert(self.lower_bound(key), Arc::clone(&term));
        self.by_id.push(term);
    }

    fn lower_bound(&self, key: &[u8]) -> usize {
        self.by_key.partition_point(|term| *term.key < *key).count
    }
}

impl Snapshot {
    /// The id after the last term. Those from the dictionary's end up to it are *new*: unlike the
    /// dictionary's, they are not in the order of their keys.
    #[inline]
    pub fn end(&self) -> Id {
        let new = self.delta.as_ref().map_or(0, |delta| delta.terms.by_id.len());
        Id(self.dictionary().end().0 + new as u64)
    }

    /// Whether any term is [new](Self::end).
    #[inline]
    pub fn has_new_terms(&self) -> bool {
        self.end() > self.dictionary().end()
    }

    /// The id of a term, if the store knows it.
    pub fn id(&self, term: TermRef<'_>) -> Result<Option<Id>> {
        self.id_of_key(&key::of_term(term))
    }

    /// The id of the term with this key, if the store knows it.
    pub fn id_of_key(&self, key: &[u8]) -> Result<Option<Id>> {
        Ok(self.dictionary().id_of_key(key)?.or_else(|| self.new_id(key)))
    }

    /// The id of the new term with this key, if there is one.
    pub fn new_id(&self, key: &[u8]) -> Option<Id> {
        self.new_terms_from(key).next().filter(|(found, _)| *found == key).map(|(_, id)| id)
    }

    /// The new terms whose keys are not less than `key`, in the order of those.
    pub fn new_terms_from<'a>(
        &'a self,
        key: &[u8],
    ) -> impl Iterator<Item = (&'a [u8], Id)> + use<'a> {
        let terms = self.delta.as_ref().map(|delta| &delta.terms);
        let found = terms.map(|it| it.by_key.range(it.lower_bound(key)..it.by_key.len()));
        found.into_iter().flatten().map(|term| (&*term.key, term.id))
    }

    /// Ranges of ids that hold every term whose key is in `keys`. They hold no other term, unless
    /// over `most` new ones are among those: then they hold all new terms.
    pub fn ids_of_keys(&self, keys: Range<&[u8]>, most: usize) -> Result<Vec<Range<Id>>> {
        let dictionary = self.dictionary();
        let new = self.new_terms_from(keys.start).take_while(|(key, _)| *key < keys.end);
        let mut ranges: Vec<_> = new.take(most + 1).map(|(_, id)| id..id.next()).collect();
        if ranges.len() > most {
            ranges.clear();
            ranges.push(dictionary.end()..self.end());
        }
        ranges.push(dictionary.lower_bound(keys.start)?..dictionary.lower_bound(keys.end)?);
        Ok(ranges)
    }

    fn new_term(&self, id: Id) -> Option<&NewTerm> {
        let place = id.0.checked_sub(self.dictionary().end().0)?;
        self.delta.as_ref()?.terms.by_id.get(place as usize).map(|term| &**term)
    }

    /// The key of a term, if it is new.
    pub fn new_key(&self, id: Id) -> Option<&[u8]> {
        self.new_term(id).map(|term| &*term.key)
    }

    /// The first of the dictionary's ids that a term does not sort after.
    pub fn place(&self, id: Id) -> Result<Id> {
        let Some(term) = self.new_term(id) else { return Ok(id) };
        if term.place.load(Relaxed) == 0 {
            term.place.store(self.dictionary().lower_bound(&term.key)?.0, Relaxed);
        }
        Ok(Id(term.place.load(Relaxed)))
    }

    /// The term with this id.
    #[inline]
    pub fn term<'a>(&self, decoder: &'a mut Decoder, id: Id) -> Result<TermRef<'a>> {
        if id >= self.dictionary().end()
            && let Some(key) = self.new_key(id)
        {
            return decoder.copy(self.dictionary(), key);
        }
        decoder.term(self.dictionary(), id)
    }
}
