//! The total order of `ORDER BY`, over terms of any origin.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use triplet_dictionary::{Id, Kind, Number};
use triplet_planner::{Constants, FIRST_LOCAL};
use triplet_value::{Numeric, Value, is_sorted_as_stored, nearest, ordered_bits, push_sort_key};

use crate::Result;
use crate::batch::{Computed, is_transient};
use crate::context::Context;
use crate::decode::Reader;

/// Numbers with fewer digits than this have different doubles if they have different values.
const FIFTEEN_DIGITS: u64 = 1_000_000_000_000_000;

/// Whether ids for which this holds can be compared as they are.
#[inline]
pub(super) fn is_plain(context: &Context, ties: bool) -> impl Fn(Id) -> bool + use<> {
    let dictionary = context.snapshot.dictionary();
    let end = context.ordered_end;
    let valued = dictionary.section(Kind::Number).start..dictionary.section(Kind::Moment).end;
    move |id| (id < end) & !(ties & valued.contains(&id))
}

/// The value of a transient id, or else the id.
#[inline(always)]
pub(super) fn resolve(id: Id, computed: &Computed) -> Value<'_> {
    if is_transient(id) { computed.get(id).unwrap_or(Value::Id(Id::NONE)) } else { Value::Id(id) }
}

/// A number that its double identifies.
#[inline(always)]
pub(super) fn short_number(value: Value<'_>, context: &Context) -> Result<Option<Number>> {
    let dictionary = context.snapshot.dictionary();
    let number = match value {
        Value::Number(number) => number.small(),
        Value::Id(id) if dictionary.section(Kind::Number).contains(&id) => {
            Some(dictionary.number(id)?)
        }
        Value::Id(id) => Constants::inlined(id).map(Number::Integer),
        _ => None,
    };
    Ok(number.filter(|number| match *number {
        Number::Integer(units) | Number::Decimal { units, .. } => {
            units.unsigned_abs() < FIFTEEN_DIGITS
        }
        Number::Float(_) | Number::Double(_) => true,
        Number::WideInteger(_) | Number::WideDecimal(_) => false,
    }))
}

/// Puts terms in the order of their sort keys. It takes no transient ids. With `ties`, terms of
/// equal value are equal.
pub(crate) struct Collator {
    context: Arc<Context>,
    reader: Reader,
    text: String,
    keys: [Vec<u8>; 2],
}

impl Collator {
    pub(crate) fn new(context: &Arc<Context>) -> Self {
        Self {
            context: Arc::clone(context),
            reader: Reader::default(),
            text: String::new(),
            keys: Default::default(),
        }
    }

    /// From this one on, ids are in no order.
    #[inline]
    pub(crate) fn ordered_end(&self) -> Id {
        self.context.ordered_end
    }

    /// Appends bytes that sort as the term does. An unbound variable has none.
    pub(super) fn push_key(
        &mut self,
        value: Value<'_>,
        ties: bool,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let none = Computed::default();
        let term = match value {
            Value::Id(id) => self.reader.term(&self.context, &none, id)?,
            value => value.term(&mut self.text),
        };
        term.into_iter().for_each(|term| push_sort_key(term, ties, out));
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn compare(&mut self, a: Value<'_>, b: Value<'_>, ties: bool) -> Result<Ordering> {
        use Numeric::Double;
        match (&a, &b) {
            (Value::String(a), Value::String(b)) | (Value::Iri(a), Value::Iri(b)) => Ok(a.cmp(b)),
            (Value::Number(Double(a)), Value::Number(Double(b)))
                if a.partial_cmp(b).is_some_and(Ordering::is_ne) =>
            {
                Ok(a.total_cmp(b))
            }
            _ => self.compare_any(a, b, ties),
        }
    }

    fn compare_any(&mut self, a: Value<'_>, b: Value<'_>, ties: bool) -> Result<Ordering> {
        if let (Value::Id(a), Value::Id(b)) = (a, b) {
            let is_plain = is_plain(&self.context, ties);
            if a == b
                || a.min(b).is_none()
                || is_plain(a) && is_plain(b)
                || Constants::inlined(a.min(b)).is_some()
            {
                return Ok(a.cmp(&b));
            } else if !ties && a.max(b) < FIRST_LOCAL && self.is_in_place(a) && self.is_in_place(b)
            {
                return Ok(self.stored_order(a)?.cmp(&self.stored_order(b)?));
            }
        }
        if let (Some(x), Some(y)) =
            (short_number(a, &self.context)?, short_number(b, &self.context)?)
        {
            let order = ordered_bits(nearest(x)).cmp(&ordered_bits(nearest(y)));
            if order.is_ne() || ties || a == b && nearest(x).to_bits() == nearest(y).to_bits() {
                return Ok(order);
            }
        }
        self.compare_keys(a, b, ties)
    }

    #[inline(never)]
    fn compare_keys(&mut self, a: Value<'_>, b: Value<'_>, ties: bool) -> Result<Ordering> {
        let mut keys = std::mem::take(&mut self.keys);
        for (value, key) in [a, b].into_iter().zip(&mut keys) {
            key.clear();
            self.push_key(value, ties, key)?;
        }
        let order = keys[0].cmp(&keys[1]);
        self.keys = keys;
        Ok(order)
    }

    /// Whether one of the store's terms sorts by its place in the dictionary.
    fn is_in_place(&self, id: Id) -> bool {
        id < self.ordered_end()
            || self.context.snapshot.new_key(id).is_some_and(is_sorted_as_stored)
    }

    /// What sorts the store's terms. New terms go before the dictionary's term at their place.
    fn stored_order(&self, id: Id) -> Result<(Id, bool, Option<&[u8]>)> {
        let snapshot = &self.context.snapshot;
        Ok((snapshot.place(id)?, id < self.ordered_end(), snapshot.new_key(id)))
    }

    /// Some of the ids whose terms sort after `bar`'s and do not tie with it, or else before it.
    pub(super) fn beyond(&mut self, bar: Id, is_before: bool) -> Result<Range<Id>> {
        /// More neighbours of much the same value than this are not walked past.
        const MOST_ALIKE: u64 = 64;
        let side = |all: Range<Id>, last: Id| {
            if is_before { all.start..last } else { last.next()..all.end }
        };
        let stored = Id(1)..self.ordered_end();
        if Constants::inlined(bar).is_some() {
            return Ok(side(Constants::INLINE, bar));
        } else if !stored.contains(&bar) {
            return Ok(Id::NONE..Id::NONE);
        } else if is_plain(&self.context, true)(bar) {
            return Ok(side(stored, bar));
        }
        let mut last = bar;
        let [mut ours, mut theirs] = Default::default();
        self.push_key(Value::Id(bar), true, &mut ours)?;
        // Ties may reorder the numbers that share a nearest double, with which their keys start.
        ours.truncate(if Kind::of(&ours) == Some(Kind::Number) { 9 } else { usize::MAX });
        for _ in 0..MOST_ALIKE {
            let next = if is_before { Id(last.0 - 1) } else { last.next() };
            if !stored.contains(&next) {
                break;
            }
            theirs.clear();
            self.push_key(Value::Id(next), true, &mut theirs)?;
            if !theirs.starts_with(&ours) {
                return Ok(side(stored, last));
            }
            last = next;
        }
        Ok(Id::NONE..Id::NONE)
    }
}
