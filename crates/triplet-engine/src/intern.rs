//! From computed values to ids, which they get only as far as the plan needs them.

use triplet_dictionary::{Dictionary, Id, Kind, Number, key};
use triplet_planner::physical::Identity;
use triplet_planner::{Constants, FIRST_LOCAL};
use triplet_value::{Numeric, Value, nearest, ordered_bits};

use crate::Result;
use crate::batch::Computed;
use crate::context::Context;
use crate::decode::Reader;
use crate::memo::Memo;
use crate::vector::{Data, Vector};
use crate::vocabulary::Keys;

/// The ids of the values of a vector, which moves into `computed` if any of
/// them needs it. Equal terms may get different ids.
fn transient_ids(vector: Vector, computed: &mut Computed) -> Vec<Id> {
    if let Data::Ids(ids) = vector.data {
        return ids;
    }
    let mut first = None;
    let id = |row: usize| match vector.get(row) {
        None => Id::NONE,
        Some(Value::Id(id)) => id,
        Some(value) => inline(value)
            .unwrap_or_else(|| Id(first.get_or_insert_with(Computed::reserve).0 + row as u64)),
    };
    let ids = (0..vector.len()).map(id).collect();
    first.into_iter().zip([vector]).for_each(|(first, vector)| computed.add(first, vector));
    ids
}

#[inline]
fn inline(value: Value<'_>) -> Option<Id> {
    let Value::Number(Numeric::Integer(value)) = value else { return None };
    Constants::inline(value.try_into().ok()?)
}

/// A number that only this value has, for the small ones that tend to repeat.
#[inline]
fn code(value: Value<'_>) -> Option<Id> {
    match value {
        Value::Boolean(value) => Some(Id(62 << 32 | u64::from(value))),
        Value::Number(number) => number_code(number.small()?),
        _ => None,
    }
}

#[inline]
fn number_code(number: Number) -> Option<Id> {
    let (units, tag) = match number {
        Number::Integer(value) => return Constants::inline(value),
        Number::Decimal { units, scale } => (i32::try_from(units).ok()?, scale),
        Number::Double(value) if f64::from(value as i32).to_bits() == value.to_bits() => {
            (value as i32, 63)
        }
        _ => return None,
    };
    Some(Id(u64::from(tag) << 32 | u64::from(units as u32)))
}

/// Gives values ids, on one thread.
#[derive(Clone)]
pub(crate) struct Interner {
    identity: Identity,
    by_code: Memo<Id>,
    reader: Reader,
}

impl Interner {
    pub(crate) fn new(identity: Identity) -> Self {
        Self { identity, by_code: Memo::default(), reader: Reader::default() }
    }

    /// Whether a term that the store holds must get the store's id.
    fn is_canonical(&self) -> bool {
        self.identity == Identity::Store
    }

    /// The id of the value of each of `len` rows, or [`Id::NONE`] for an error. `computed` has the
    /// terms of the transient ids that come in and go out.
    pub(crate) fn ids(
        &mut self,
        vector: Vector,
        len: usize,
        computed: &mut Computed,
        context: &Context,
    ) -> Result<Vec<Id>> {
        let is_constant = vector.is_constant();
        let ids = match self.identity {
            Identity::None => transient_ids(vector, computed),
            _ => self.interned_ids(vector, computed, context)?,
        };
        Ok(if is_constant { vec![ids.first().copied().unwrap_or_default(); len] } else { ids })
    }

    /// The ids of values that are not ids, for an interner that is not transient.
    pub(crate) fn ids_of<'a>(
        &mut self,
        values: impl IntoIterator<Item = Option<Value<'a>>>,
        context: &Context,
    ) -> Result<Vec<Id>> {
        self.interned_ids(values.into_iter().collect(), &Computed::default(), context)
    }

    fn interned_ids(
        &mut self,
        vector: Vector,
        computed: &Computed,
        context: &Context,
    ) -> Result<Vec<Id>> {
        let is_canonical = self.is_canonical();
        let vector = match vector.data {
            Data::Ids(ids) if is_canonical && ids.iter().all(|&id| id < FIRST_LOCAL) => {
                return Ok(ids);
            }
            _ => vector,
        };
        let known = |number| {
            number_code(number).and_then(|code| self.by_code.get(code).copied()).unwrap_or_default()
        };
        let mut ids = match &vector.data {
            Data::Integers(values) if !is_canonical => {
                values.iter().map(|&it| Constants::inline(it).unwrap_or_default()).collect()
            }
            Data::Integers(values) => values.iter().map(|&it| known(Number::Integer(it))).collect(),
            Data::Doubles(values) => values.iter().map(|&it| known(Number::Double(it))).collect(),
            Data::Numbers(values) => values.iter().map(|it| it.map_or(Id::NONE, known)).collect(),
            _ => vec![Id::NONE; vector.len()],
        };
        let mut keys = Keys::default();
        let mut rows = Vec::new();
        let mut buffer = String::new();
        for (row, id) in ids.iter_mut().enumerate().filter(|(_, id)| id.is_none()) {
            let value = match vector.get(row) {
                Some(Value::Id(stored)) if is_canonical && stored < FIRST_LOCAL => {
                    *id = stored;
                    continue;
                }
                Some(Value::Id(other)) => match Constants::inlined(other) {
                    Some(integer) => Some(Value::integer(integer)),
                    None => self.reader.term(context, computed, other)?.map(Value::of_term),
                },
                other => other,
            };
            let Some(value) = value else { continue };
            let code = code(value);
            let known = code.and_then(|code| self.by_code.get(code)).copied();
            if let Some(known) = inline(value).filter(|_| !is_canonical).or(known) {
                *id = known;
                continue;
            }
            let Some(term) = value.term(&mut buffer) else { continue };
            let start = keys.bytes.len();
            key::push_term(term, &mut keys.bytes);
            if let Some(inline) = Constants::inline_term(term) {
                let stored =
                    if is_canonical { stored_id(&keys.bytes[start..], context)? } else { None };
                *id = stored.unwrap_or(inline);
                keys.bytes.truncate(start);
                self.by_code.put(inline, *id, &context.memory);
            } else {
                keys.close();
                rows.push((row, code));
            }
        }
        for (&(row, code), id) in rows.iter().zip(self.of_keys(&keys, context)?) {
            ids[row] = id;
            code.into_iter().for_each(|code| self.by_code.put(code, id, &context.memory));
        }
        Ok(ids)
    }

    fn of_keys(&self, keys: &Keys, context: &Context) -> Result<Vec<Id>> {
        let mut ids = vec![Id::NONE; keys.len()];
        let mut unknown = Vec::new();
        if keys.len() == 0 {
            return Ok(ids);
        }
        let repeats = context.vocabulary.intern(keys, 0..keys.len(), |place, entry| {
            ids[place] = entry.id;
            match (self.is_canonical(), *entry.canonical) {
                (true, Id::NONE) => unknown.push((entry.id, place)),
                (true, canonical) => ids[place] = canonical,
                (false, _) => {}
            }
        })?;
        // The dictionary is searched with no partition locked, and once for each term.
        unknown.sort_unstable();
        let mut searched = Vec::new();
        for same in unknown.chunk_by(|a, b| a.0 == b.0) {
            let (own, first) = same[0];
            let id = stored_id(keys.get(first), context)?.unwrap_or(own);
            same.iter().for_each(|&(_, place)| ids[place] = id);
            searched.push(first);
        }
        if !searched.is_empty() {
            context
                .vocabulary
                .intern(keys, searched.into_iter(), |place, entry| *entry.canonical = ids[place])?;
        }
        repeats.into_iter().for_each(|(place, first)| ids[place] = ids[first]);
        Ok(ids)
    }
}

/// The store's id for the term with this key, if it holds it.
fn stored_id(key: &[u8], context: &Context) -> Result<Option<Id>> {
    let dictionary = context.snapshot.dictionary();
    let bits = key[1..].first_chunk().filter(|_| Kind::of(key) == Some(Kind::Number));
    let may_hold =
        bits.map_or(Ok(true), |&bits| holds_number_near(dictionary, u64::from_be_bytes(bits)))?;
    let stored = if may_hold { dictionary.id_of_key(key)? } else { None };
    Ok(stored.or_else(|| context.snapshot.new_id(key)))
}

/// Whether the nearest double of a stored number has these [`ordered_bits`]. The side array tells
/// that far more quickly than a search of the terms.
fn holds_number_near(dictionary: &Dictionary, bits: u64) -> Result<bool> {
    let section = dictionary.section(Kind::Number);
    let mut low = section.start.0;
    let mut high = section.end.0;
    while low < high {
        let middle = low.midpoint(high);
        let number: Number = dictionary.number(Id(middle))?;
        match ordered_bits(nearest(number)).cmp(&bits) {
            std::cmp::Ordering::Less => low = middle + 1,
            std::cmp::Ordering::Equal => return Ok(true),
            std::cmp::Ordering::Greater => high = middle,
        }
    }
    Ok(false)
}
