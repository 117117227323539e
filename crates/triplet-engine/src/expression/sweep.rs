//! Dictionary evaluation, for tests and numbers that are made of the text of many terms in no
//! useful order.
//!
//! A term on its own costs several times as much to decode as the one after the last. So once an
//! expression has seen a good share of a range of ids, it works out a whole block of terms at a
//! time, in a table that all the threads share.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64};

use bytemuck::Zeroable;
use triplet_dictionary::{Id, Number};
use triplet_value::{Numeric, Value};

use super::decode::Form;
use super::node::{Fault, Outcome, Rows};
use super::operand::Operand;
use crate::EngineError;
use crate::context::Context;
use crate::memory::Reservation;
use crate::vector::{Data, Vector};

/// The terms of a block of the dictionary.
const BLOCK: u64 = 16;
/// Blocks are worked out once one in this many of the ids in their span has been asked about.
const SPARSEST: u64 = 24;

/// What a term's value is. That of a decimal is `DECIMAL` and its scale.
mod tag {
    pub(super) const UNKNOWN: u8 = 0;
    pub(super) const ERROR: u8 = 1;
    pub(super) const FALSE: u8 = 2;
    pub(super) const TRUE: u8 = 3;
    /// The table cannot hold it.
    pub(super) const OTHER: u8 = 4;
    pub(super) const INTEGER: u8 = 5;
    pub(super) const DOUBLE: u8 = 6;
    pub(super) const DECIMAL: u8 = 7;
}

/// An item for each stored id, if the memory budget allows. Pages that no id touches cost nothing.
type Column<T> = OnceLock<Option<(Vec<T>, Reservation)>>;

fn column<'a, T: Zeroable>(slot: &'a Column<T>, context: &Context) -> Option<&'a [T]> {
    let make = || {
        let len = context.snapshot.dictionary().end().0 as usize;
        let mut reservation = context.memory.reserve("a memo");
        let fits = len * size_of::<T>() <= context.memory.budget() / 16
            && reservation.fits(len * size_of::<T>());
        fits.then(|| (bytemuck::zeroed_vec(len), reservation))
    };
    slot.get_or_init(make).as_ref().map(|(items, _)| &items[..])
}

/// A value's tag, and the bits of a number.
fn encode(value: Option<Value<'_>>) -> (u8, u64) {
    match value {
        None => (tag::ERROR, 0),
        Some(Value::Boolean(truth)) => (tag::FALSE + u8::from(truth), 0),
        Some(Value::Number(number)) => match number.small() {
            Some(Number::Integer(value)) => (tag::INTEGER, value as u64),
            Some(Number::Double(value)) => (tag::DOUBLE, value.to_bits()),
            Some(Number::Decimal { units, scale }) => (tag::DECIMAL + scale, units as u64),
            _ => (tag::OTHER, 0),
        },
        Some(_) => (tag::OTHER, 0),
    }
}

#[derive(Default)]
pub(super) struct Sweep {
    /// How many terms were decided one by one, and the span of their ids. The lowest is inverted.
    asked: AtomicU64,
    lowest: AtomicU64,
    highest: AtomicU64,
    tags: Column<AtomicU8>,
    /// A number's bits are stored before its tag.
    bits: Column<AtomicU64>,
    /// Whether there is no room, or a term was past a limit, which must not fail a query that never
    /// asks about it.
    is_given_up: AtomicBool,
}

impl Sweep {
    /// Records that the terms with these ascending ids were decided one by one.
    pub(super) fn record(&self, ids: &[Id], context: &Context) {
        let dictionary = context.snapshot.dictionary();
        let stored = &ids[ids.partition_point(|id| id.is_none())
            ..ids.partition_point(|&id| id < dictionary.end())];
        let Some((first, last)) = stored.first().zip(stored.last()) else { return };
        let asked = self.asked.fetch_add(stored.len() as u64, Relaxed) + stored.len() as u64;
        let lowest = !self.lowest.fetch_max(!first.0, Relaxed).max(!first.0);
        let highest = self.highest.fetch_max(last.0, Relaxed).max(last.0);
        // Making the table costs about as much as deciding one term in some thousands.
        if asked * SPARSEST >= (highest - lowest).max(dictionary.len() / 256)
            && asked >= context.batch_rows() as u64 / 8
            && column(&self.tags, context).is_none()
        {
            self.is_given_up.store(true, Relaxed);
        }
    }

    pub(super) fn is_given_up(&self) -> bool {
        self.is_given_up.load(Relaxed)
    }

    /// Works out the blocks of the `ids` that are not known. Says false if it gives up.
    fn fill(
        &self,
        tags: &[AtomicU8],
        place: usize,
        ids: &[Id],
        inner: &mut Operand,
        rows: Rows<'_>,
    ) -> Outcome<bool> {
        let is_unknown = |id: &&Id| {
            !id.is_none()
                && tags.get(id.0 as usize).is_some_and(|it| it.load(Relaxed) == tag::UNKNOWN)
        };
        let mut missing =
            Vec::from_iter(ids.iter().filter(is_unknown).map(|id| (id.0 - 1) / BLOCK));
        missing.sort_unstable();
        missing.dedup();
        for blocks in missing.chunks(64) {
            let terms = blocks.iter().flat_map(|block| {
                block * BLOCK + 1..=rows.dictionary().len().min((block + 1) * BLOCK)
            });
            let values = match rows.of_ids(place, terms.clone().map(Id).collect(), |rows| {
                inner.evaluate(rows, Form::Raw)
            }) {
                Err(Fault::Engine(error))
                    if matches!(*error, EngineError::Regex { .. } | EngineError::Memory { .. }) =>
                {
                    return Ok(false);
                }
                other => other?,
            };
            for (row, id) in terms.enumerate() {
                let (tag, bits) = encode(values.get(row));
                if tag > tag::OTHER {
                    let Some(all) = column(&self.bits, rows.context) else { return Ok(false) };
                    all[id as usize].store(bits, Relaxed);
                }
                tags[id as usize].store(tag, Release);
            }
        }
        Ok(true)
    }

    /// The values of `inner` for the rows, which have `ids` in the column at `place`, unless it is
    /// not yet time for a sweep.
    pub(super) fn evaluate(
        &self,
        place: usize,
        ids: &[Id],
        inner: &mut Operand,
        rows: Rows<'_>,
    ) -> Outcome<Option<Vector>> {
        let Some(Some((table, _))) = self.tags.get().filter(|_| !self.is_given_up()) else {
            return Ok(None);
        };
        if !self.fill(table, place, ids, inner, rows)? {
            self.is_given_up.store(true, Relaxed);
            return Ok(None);
        }
        let tag_of =
            |id: &Id| table.get(id.0 as usize).map_or(tag::UNKNOWN, |tag| tag.load(Acquire));
        let tags = Vec::from_iter(ids.iter().map(tag_of));
        let all_bits = self.bits.get().and_then(Option::as_ref).map_or(&[][..], |(bits, _)| bits);
        let bits = |row: usize| all_bits[ids[row].0 as usize].load(Relaxed);
        let number = |row: usize| match tags[row] {
            tag::INTEGER => Some(Number::Integer(bits(row) as i64)),
            tag::DOUBLE => Some(Number::Double(f64::from_bits(bits(row)))),
            tag => tag
                .checked_sub(tag::DECIMAL)
                .map(|scale| Number::Decimal { units: bits(row) as i64, scale }),
        };
        let truth = |tag: u8| (tag == tag::FALSE || tag == tag::TRUE).then_some(tag == tag::TRUE);
        let are_all = |holds: fn(u8) -> bool| tags.iter().fold(true, |all, &tag| all & holds(tag));
        let every = 0..ids.len();
        Ok(Some(if are_all(|tag| (tag::ERROR..=tag::TRUE).contains(&tag)) {
            Data::Booleans(tags.iter().map(|&tag| truth(tag)).collect()).into()
        } else if are_all(|tag| tag == tag::INTEGER) {
            Data::Integers(every.map(|row| bits(row) as i64).collect()).into()
        } else if are_all(|tag| tag == tag::DOUBLE) {
            Data::Doubles(every.map(|row| f64::from_bits(bits(row))).collect()).into()
        } else if are_all(|tag| tag == tag::ERROR || tag > tag::OTHER) {
            Data::Numbers(every.map(number).collect()).into()
        } else {
            let is_open = |row: usize| matches!(tags[row], tag::UNKNOWN | tag::OTHER);
            let others =
                inner.evaluate(rows.with(&rows.those(every.clone().map(is_open))), Form::Raw)?;
            let mut next = 0..;
            let value = |row: usize| match is_open(row) {
                true => others.get(next.next()?),
                false => truth(tags[row])
                    .map(Value::Boolean)
                    .or_else(|| Numeric::narrow(number(row)?).map(Value::Number)),
            };
            every.map(value).collect()
        }))
    }
}
