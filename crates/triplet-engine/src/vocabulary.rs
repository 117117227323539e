//! Ids for the terms that a query makes, and the way back from any id to its term.
//!
//! A *canonical* id is the store's if that holds the term, else inline if the term can
//! be, else local. Equal terms have equal canonical ids. Other ids skip the dictionary's search.

use std::hash::BuildHasher;
use std::sync::{Arc, PoisonError, RwLock};

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use oxrdf::TermRef;
use triplet_dictionary::{Dictionary, Id, Kind, key};
use triplet_planner::{Constants, FIRST_LOCAL};

use crate::context::Context;
use crate::memory::{Memory, Reservation};
use crate::value::{Reader, nearest, ordered_bits};
use crate::{Result, growth};

/// The local terms of one query, by key.
pub(crate) struct Vocabulary(RwLock<Locals>);

struct Locals {
    keys: Vec<u8>,
    /// Where each key ends, and its term's canonical id once that is known.
    terms: Vec<(usize, Id)>,
    places: HashTable<usize>,
    hasher: RandomState,
    reservation: Reservation,
}

fn key_at<'a>(keys: &'a [u8], terms: &[(usize, Id)], place: usize) -> &'a [u8] {
    &keys[place.checked_sub(1).map_or(0, |before| terms[before].0)..terms[place].0]
}

fn local(place: usize) -> Id {
    Id(FIRST_LOCAL.0 + place as u64)
}

impl Locals {
    fn find(&self, key: &[u8]) -> Option<usize> {
        let is_it = |&place: &usize| key_at(&self.keys, &self.terms, place) == key;
        self.places.find(self.hasher.hash_one(key), is_it).copied()
    }

    fn make_room(&mut self, context: &Context) -> Result<()> {
        let Self { keys, terms, places, hasher, .. } = self;
        let hash = |&place: &usize| hasher.hash_one(key_at(keys, terms, place));
        growth::make_room(places, 1, 0..terms.len(), hash, context)
    }

    fn push(&mut self, key: &[u8]) -> usize {
        let Self { keys, terms, places, hasher, .. } = self;
        keys.extend_from_slice(key);
        terms.push((keys.len(), Id::NONE));
        let rehash = |&place: &usize| hasher.hash_one(key_at(keys, terms, place));
        *places.insert_unique(hasher.hash_one(key), terms.len() - 1, rehash).get()
    }
}

impl Vocabulary {
    pub(crate) fn new(constants: &Constants, memory: &Arc<Memory>) -> Self {
        let mut locals = Locals {
            keys: Vec::new(),
            terms: Vec::new(),
            places: HashTable::new(),
            hasher: RandomState::default(),
            reservation: memory.reserve("the set of terms that the query computes"),
        };
        for term in constants.locals() {
            let place = locals.push(&key::of_term(term.as_ref()));
            locals.terms[place].1 = local(place);
        }
        Self(RwLock::new(locals))
    }

    /// Replaces `out` with the key of a local id.
    pub(crate) fn copy_key(&self, id: Id, out: &mut Vec<u8>) {
        let locals = self.0.read().unwrap_or_else(PoisonError::into_inner);
        out.clear();
        out.extend_from_slice(key_at(&locals.keys, &locals.terms, (id.0 - FIRST_LOCAL.0) as usize));
    }

    /// The canonical id of a key, if that has been settled for a local term.
    fn known(&self, key: &[u8]) -> Option<Id> {
        let locals = self.0.read().unwrap_or_else(PoisonError::into_inner);
        Some(locals.terms[locals.find(key)?].1).filter(|id| !id.is_none())
    }

    /// The local id of a key. `absent` says that the store is known not to hold the term.
    fn intern(&self, key: &[u8], absent: bool, context: &Context) -> Result<Id> {
        let mut locals = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let place = match locals.find(key) {
            Some(place) => place,
            None => {
                let bytes = locals.keys.capacity().max(locals.keys.len() + key.len())
                    + locals.terms.capacity() * size_of::<(usize, Id)>()
                    + locals.places.allocation_size();
                locals.reservation.require(bytes)?;
                locals.make_room(context)?;
                locals.push(key)
            }
        };
        if absent {
            locals.terms[place].1 = local(place);
        }
        Ok(local(place))
    }
}

impl Context {
    /// The id of the term with this key.
    pub(crate) fn intern(&self, key: &[u8], canonical: bool) -> Result<Id> {
        let is_number = Kind::of(key) == Some(Kind::Number);
        let inline = is_number.then(|| Constants::inline_term(key::term(key)?)).flatten();
        if canonical {
            if let Some(id) = inline.is_none().then(|| self.vocabulary.known(key)).flatten() {
                return Ok(id);
            }
            let dictionary = self.snapshot.dictionary();
            let bits = key[1..].first_chunk().filter(|_| is_number);
            let worth_a_search = match bits {
                Some(&bits) => holds_number_near(dictionary, u64::from_be_bytes(bits))?,
                None => true,
            };
            if worth_a_search && let Some(id) = dictionary.id_of_key(key)? {
                return Ok(id);
            } else if let Some(id) = self.snapshot.new_id(key) {
                return Ok(id);
            }
        }
        inline.map_or_else(|| self.vocabulary.intern(key, canonical, self), Ok)
    }

    /// The id of an `xsd:integer` in its canonical form.
    #[inline]
    pub(crate) fn integer(&self, value: i64, canonical: bool) -> Result<Id> {
        match Constants::inline(value) {
            Some(id) if !canonical => Ok(id),
            inline => self.search_integer(value, inline, canonical),
        }
    }

    /// Finds the integers of this value in the side array, and decodes only those.
    fn search_integer(&self, value: i64, inline: Option<Id>, canonical: bool) -> Result<Id> {
        let mut digits = itoa::Buffer::new();
        let term =
            oxrdf::LiteralRef::new_typed_literal(digits.format(value), oxrdf::vocab::xsd::INTEGER);
        // Past 2^53 many integers share a double, and the walk below could be long.
        let Some(inline) = inline.filter(|_| value.unsigned_abs() < 1 << 53) else {
            return self.intern(&key::of_term(term.into()), canonical);
        };
        let dictionary = self.snapshot.dictionary();
        let mut decoder = triplet_dictionary::Decoder::default();
        let first = first_number_from(dictionary, ordered_bits(value as f64))?;
        for id in (first.0..dictionary.section(Kind::Number).end.0).map(Id) {
            match dictionary.number(id)? {
                number if nearest(number) != value as f64 => break,
                triplet_dictionary::Number::Integer(_)
                    if decoder.term(dictionary, id)? == term.into() =>
                {
                    return Ok(id);
                }
                _ => {}
            }
        }
        let new = || self.snapshot.new_id(&key::of_term(term.into()));
        Ok(self.snapshot.has_new_terms().then(new).flatten().unwrap_or(inline))
    }

    /// The canonical id of `true` or `false`.
    pub(crate) fn boolean(&self, value: bool) -> Result<Id> {
        self.intern(&key::of_term(oxrdf::Literal::from(value).as_ref().into()), true)
    }

    /// The canonical id of the term that `id` stands for.
    pub(crate) fn canonical(&self, id: Id) -> Result<Id> {
        if id < FIRST_LOCAL {
            Ok(id)
        } else if let Some(value) = Constants::inlined(id) {
            self.integer(value, true)
        } else {
            let mut key = Vec::new();
            self.vocabulary.copy_key(id, &mut key);
            self.intern(&key, true)
        }
    }
}

/// The first number whose nearest double has at least these [`ordered_bits`].
pub(crate) fn first_number_from(dictionary: &Dictionary, bits: u64) -> Result<Id> {
    let section = dictionary.section(Kind::Number);
    let (mut low, mut high) = (section.start.0, section.end.0);
    while low < high {
        let middle = low.midpoint(high);
        if ordered_bits(nearest(dictionary.number(Id(middle))?)) < bits {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    Ok(Id(low))
}

fn holds_number_near(dictionary: &Dictionary, bits: u64) -> Result<bool> {
    let id = first_number_from(dictionary, bits)?;
    Ok(id < dictionary.section(Kind::Number).end
        && ordered_bits(nearest(dictionary.number(id)?)) == bits)
}

/// Decodes the ids of one execution. Repeated and ascending ids are cheapest.
#[derive(Clone)]
pub struct TermReader {
    context: Arc<Context>,
    reader: Reader,
}

impl TermReader {
    pub(crate) fn new(context: Arc<Context>) -> Self {
        Self { context, reader: Reader::default() }
    }

    /// The term with this id, or `None` for an unbound variable.
    #[inline]
    pub fn term(&mut self, id: Id) -> Result<Option<TermRef<'_>>> {
        self.reader.term(&self.context, id)
    }
}
