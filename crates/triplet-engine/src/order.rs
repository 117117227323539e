//! The total order of `ORDER BY`, over ids of any origin.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use triplet_dictionary::{Id, Kind, Number};
use triplet_planner::{Constants, FIRST_LOCAL};
use triplet_value::{is_sorted_as_stored, push_sort_key};

use crate::Result;
use crate::context::Context;
use crate::value::{Reader, nearest, ordered_bits};

/// Numbers with fewer digits than this have different doubles if they have different values.
const FIFTEEN_DIGITS: u64 = 1_000_000_000_000_000;

/// Puts terms in the order of their sort keys. With `ties`, terms of equal
/// value are equal, so that the next sort key decides.
pub(crate) struct Orderer {
    context: Arc<Context>,
    reader: Reader,
    keys: [Vec<u8>; 2],
    /// From this one on, ids are in no order.
    ordered_end: Id,
}

impl Orderer {
    pub(crate) fn new(context: &Arc<Context>) -> Self {
        let (ordered_end, context) = (context.ordered_end, Arc::clone(context));
        Self { context, reader: Reader::default(), keys: Default::default(), ordered_end }
    }

    /// Whether ids for which this holds can be compared as they are.
    #[inline]
    pub(crate) fn is_plain(&self, id: Id, ties: bool) -> bool {
        let dictionary = self.context.snapshot.dictionary();
        let valued = dictionary.section(Kind::Number).start..dictionary.section(Kind::Moment).end;
        id < self.ordered_end && !(ties && valued.contains(&id))
    }

    /// Replaces `out` with bytes that sort as the term does. An unbound variable has none.
    pub(crate) fn push_key(&mut self, id: Id, ties: bool, out: &mut Vec<u8>) -> Result<()> {
        out.clear();
        let Some(term) = self.reader.term(&self.context, id)? else { return Ok(()) };
        push_sort_key(term, ties, out);
        Ok(())
    }

    /// The order of two terms, without ties.
    #[inline]
    pub(crate) fn compare(&mut self, a: Id, b: Id) -> Result<Ordering> {
        let inline = |id| Constants::inlined(id).is_some();
        if a == b || a.max(b) < self.ordered_end || inline(a.min(b)) {
            return Ok(a.cmp(&b));
        } else if a.max(b) < FIRST_LOCAL && self.is_in_place(a) && self.is_in_place(b) {
            return Ok(self.stored_order(a)?.cmp(&self.stored_order(b)?));
        }
        self.compare_keys(a, b)
    }

    /// Some of the ids whose terms sort after `bar`'s and do not tie with it, or else before it.
    pub(crate) fn beyond(&mut self, bar: Id, is_before: bool) -> Result<Range<Id>> {
        /// More neighbours of much the same value than this are not walked past.
        const MOST_ALIKE: u64 = 64;
        let side = |all: Range<Id>, last: Id| match is_before {
            true => all.start..last,
            false => last.next()..all.end,
        };
        let stored = Id(1)..self.ordered_end;
        if Constants::inlined(bar).is_some() {
            return Ok(side(Constants::INLINE, bar));
        } else if !stored.contains(&bar) {
            return Ok(Id::NONE..Id::NONE);
        } else if self.is_plain(bar, true) {
            return Ok(side(stored, bar));
        }
        let (mut last, [mut ours, mut theirs]) = (bar, Default::default());
        self.push_key(bar, true, &mut ours)?;
        // Ties may reorder the numbers that share a nearest double, with which their keys start.
        ours.truncate(if Kind::of(&ours) == Some(Kind::Number) { 9 } else { usize::MAX });
        for _ in 0..MOST_ALIKE {
            let next = if is_before { Id(last.0 - 1) } else { last.next() };
            if !stored.contains(&next) {
                break;
            }
            self.push_key(next, true, &mut theirs)?;
            if !theirs.starts_with(&ours) {
                return Ok(side(stored, last));
            }
            last = next;
        }
        Ok(Id::NONE..Id::NONE)
    }

    /// Whether one of the store's terms sorts by its place in the dictionary.
    fn is_in_place(&self, id: Id) -> bool {
        id < self.ordered_end || self.context.snapshot.new_key(id).is_some_and(is_sorted_as_stored)
    }

    /// What sorts the store's terms. New terms go before the dictionary's term at their place.
    fn stored_order(&self, id: Id) -> Result<(Id, bool, Option<&[u8]>)> {
        let snapshot = &self.context.snapshot;
        Ok((snapshot.place(id)?, id < self.ordered_end, snapshot.new_key(id)))
    }

    /// As [`ranks`](Self::ranks), without decoding, if new terms are all that is not plain.
    fn rank_with_new(&self, ids: &[Id], ties: bool, out: &mut Vec<u64>) -> Result<bool> {
        let mut new = Vec::new();
        for (row, &id) in ids.iter().enumerate().filter(|&(_, &id)| !self.is_plain(id, ties)) {
            let key = self.context.snapshot.new_key(id).filter(|key| is_sorted_as_stored(key));
            match key.filter(|key| !(ties && Kind::of(key).is_some_and(Kind::has_value))) {
                Some(key) => new.push((key, row)),
                None => return Ok(false),
            }
        }
        // Each of the dictionary's ids is given room before it for all the new terms.
        let room = new.len() as u64 + 1;
        let end = self.context.snapshot.dictionary().end();
        if room.checked_mul(end.0 + 1).is_none() {
            return Ok(false);
        }
        new.sort_unstable();
        out.extend(ids.iter().map(|&id| id.min(end).0 * room + room - 1));
        for (rank, rows) in new.chunk_by(|a, b| a.0 == b.0).enumerate() {
            let place = self.context.snapshot.place(ids[rows[0].1])?;
            rows.iter().for_each(|&(_, row)| out[row] = place.0 * room + rank as u64);
            self.context.check()?;
        }
        Ok(true)
    }

    fn compare_keys(&mut self, a: Id, b: Id) -> Result<Ordering> {
        if let (Some(a), Some(b)) = (self.short_number(a)?, self.short_number(b)?)
            && a != b
        {
            return Ok(a.cmp(&b));
        }
        let [mut first, mut second] = std::mem::take(&mut self.keys);
        self.push_key(a, false, &mut first)?;
        self.push_key(b, false, &mut second)?;
        let order = first.cmp(&second);
        self.keys = [first, second];
        Ok(order)
    }

    /// Bits that order an unbound variable, or a number that its double identifies, with ties.
    #[inline]
    fn short_number(&self, id: Id) -> Result<Option<u64>> {
        let dictionary = self.context.snapshot.dictionary();
        let number = match Constants::inlined(id) {
            Some(value) => Number::Integer(value),
            None if dictionary.section(Kind::Number).contains(&id) => dictionary.number(id)?,
            None => return Ok(id.is_none().then_some(0)),
        };
        let is_short = match number {
            Number::Integer(units) | Number::Decimal { units, .. } => {
                units.unsigned_abs() < FIFTEEN_DIGITS
            }
            Number::Float(_) | Number::Double(_) => true,
            Number::WideInteger(_) | Number::WideDecimal(_) => false,
        };
        Ok(is_short.then(|| ordered_bits(nearest(number))))
    }

    /// Overwrites `out` with numbers that order `ids` as their keys would.
    pub(crate) fn ranks(&mut self, ids: &[Id], ties: bool, out: &mut Vec<u64>) -> Result<()> {
        out.clear();
        if ids.iter().all(|&id| self.is_plain(id, ties))
            || ids.iter().all(|&id| id.is_none() || Constants::inlined(id).is_some())
        {
            out.extend(ids.iter().map(|id| id.0));
            return Ok(());
        }
        if self.context.snapshot.has_new_terms() && self.rank_with_new(ids, ties, out)? {
            return Ok(());
        }
        if ties {
            for &id in ids {
                let Some(bits) = self.short_number(id)? else { break };
                out.push(bits);
            }
            if out.len() == ids.len() {
                return Ok(());
            }
        }
        self.rank_by_keys(ids, ties, out)
    }

    fn rank_by_keys(&mut self, ids: &[Id], ties: bool, out: &mut Vec<u64>) -> Result<()> {
        let mut reservation = self.context.memory.reserve("the set of sort keys");
        let mut rows: Vec<(Id, usize)> = ids.iter().copied().zip(0..).collect();
        rows.sort_unstable_by_key(|&(id, _)| id);
        let (mut keys, mut key, mut runs) = (Vec::new(), Vec::new(), Vec::new());
        for run in rows.chunk_by(|a, b| a.0 == b.0) {
            if runs.len() % 1024 == 0 {
                self.context.check()?;
                reservation.fits(keys.len());
            }
            self.push_key(run[0].0, ties, &mut key)?;
            runs.push((keys.len()..keys.len() + key.len(), run));
            keys.extend_from_slice(&key);
        }
        // The dictionary's ids are in order already, which a stable sort makes use of.
        runs.sort_by(|a, b| keys[a.0.clone()].cmp(&keys[b.0.clone()]));
        self.context.check()?;
        out.resize(ids.len(), 0);
        for (rank, equals) in
            runs.chunk_by(|a, b| keys[a.0.clone()] == keys[b.0.clone()]).enumerate()
        {
            for &(_, row) in equals.iter().flat_map(|(_, run)| *run) {
                out[row] = rank as u64;
            }
        }
        Ok(())
    }
}
