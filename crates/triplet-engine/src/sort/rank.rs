//! Normalised keys: for each row of a column, a number that sorts as its term does.

use std::borrow::Cow;
use std::mem::discriminant;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use triplet_dictionary::{Id, Kind};
use triplet_planner::Constants;
use triplet_value::{Value, is_sorted_as_stored, nearest, ordered_bits};

use super::collate::{is_plain, resolve, short_number};
use super::sample_sort::{fill, sample_sort};
use super::{Collator, Order};
use crate::Result;
use crate::batch::{Computed, ranges};
use crate::context::Context;
use crate::vocabulary::Keys;

/// The ranks of `ids`. They have the type of ids, since most often they are the ids themselves.
pub(super) fn ranks<'a>(
    ids: &'a [Id],
    order: Order,
    computed: &Computed,
    context: &Arc<Context>,
) -> Result<Cow<'a, [Id]>> {
    let ties = order == Order::Values;
    let is_plain = is_plain(context, ties);
    let is_inline = |id: Id| id.is_none() | Constants::INLINE.contains(&id);
    if order == Order::Ids || all(ids, is_plain, context)? || all(ids, is_inline, context)? {
        return Ok(ids.into());
    }
    if context.snapshot.has_new_terms()
        && let Some(ranks) = among_new_terms(ids, ties, context)?
    {
        return Ok(ranks.into());
    }
    by_number(ids, ties, computed, context)?
        .map_or_else(|| by_sort_key(ids, ties, computed, context), Ok)
        .map(Cow::from)
}

fn all(ids: &[Id], holds: impl Fn(Id) -> bool + Sync, context: &Context) -> Result<bool> {
    let holds = |some: &[Id]| Ok(some.iter().all(|&id| holds(id)));
    Ok(!context.map(ids.chunks(8 * context.task_rows()), holds)?.contains(&false))
}

/// Without decoding, if the store's new terms are all that is not plain.
fn among_new_terms(ids: &[Id], ties: bool, context: &Context) -> Result<Option<Vec<Id>>> {
    let snapshot = &context.snapshot;
    let is_plain = is_plain(context, ties);
    let mut new = Vec::new();
    for (row, &id) in ids.iter().enumerate().filter(|&(_, &id)| !is_plain(id)) {
        let key = snapshot.new_key(id).filter(|key| is_sorted_as_stored(key));
        match key.filter(|key| !(ties && Kind::of(key).is_some_and(Kind::has_value))) {
            Some(key) => new.push((key, row)),
            None => return Ok(None),
        }
    }
    // Each of the dictionary's ids is given room before it for all the new terms.
    let room = new.len() as u64 + 1;
    let end = snapshot.dictionary().end();
    if room.checked_mul(end.0 + 1).is_none() {
        return Ok(None);
    }
    sample_sort(&mut new, Ord::cmp, context)?;
    let mut ranks = fill(ids.len(), context, |row| Id(ids[row].min(end).0 * room + room - 1))?;
    for (rank, rows) in new.chunk_by(|a, b| a.0 == b.0).enumerate() {
        let place = snapshot.place(ids[rows[0].1])?;
        rows.iter().for_each(|&(_, row)| ranks[row] = Id(place.0 * room + rank as u64));
        context.check()?;
    }
    Ok(Some(ranks))
}

/// By their doubles, if all are short numbers. Without `ties`, equal ones must be the same term, as
/// computed numbers of one type are, but for the sign of zero.
fn by_number(
    ids: &[Id],
    ties: bool,
    computed: &Computed,
    context: &Context,
) -> Result<Option<Vec<Id>>> {
    let first = resolve(ids.iter().copied().find(|id| !id.is_none()).unwrap_or_default(), computed);
    let Some(kind) = short_number(first, context)?.as_ref().map(discriminant) else {
        return Ok(None);
    };
    let mut ranks = bytemuck::zeroed_vec(ids.len());
    let each = context.task_rows();
    let outcomes = context.map(
        ids.chunks(each).zip(ranks.chunks_mut(each)),
        |(ids, ranks): (_, &mut [Id])| {
            for (&id, rank) in ids.iter().zip(ranks).filter(|(id, _)| !id.is_none()) {
                let value = resolve(id, computed);
                let Some(number) = short_number(value, context)? else { return Ok(false) };
                let is_negative_zero = nearest(number).to_bits() == (-0.0f64).to_bits();
                if !ties
                    && (!matches!(value, Value::Number(_))
                        || discriminant(&number) != kind
                        || is_negative_zero)
                {
                    return Ok(false);
                }
                *rank = Id(ordered_bits(nearest(number)));
            }
            Ok(true)
        },
    )?;
    Ok((!outcomes.contains(&false)).then_some(ranks))
}

fn by_sort_key(
    ids: &[Id],
    ties: bool,
    computed: &Computed,
    context: &Arc<Context>,
) -> Result<Vec<Id>> {
    // In the order of their ids, terms are cheapest to decode, and each is decoded once.
    let mut rows = fill(ids.len(), context, |row| [ids[row].0, row as u64])?;
    sample_sort(&mut rows, |a, b| a[0].cmp(&b[0]), context)?;
    let same_id = |a: &[u64; 2], b: &[u64; 2]| a[0] == b[0];
    let stretches = context.map(rows.chunks(context.task_rows()), |rows| {
        let mut collator = Collator::new(context);
        let mut keys = Keys::default();
        for same in rows.chunk_by(same_id) {
            collator.push_key(resolve(Id(same[0][0]), computed), ties, &mut keys.bytes)?;
            keys.close();
        }
        let mut memory = context.memory.reserve("the set of sort keys");
        memory.fits(keys.bytes.capacity());
        Ok((keys, rows, memory))
    })?;
    let mut terms = Vec::with_capacity(stretches.iter().map(|it| it.0.len()).sum());
    for (keys, rows, _) in &stretches {
        terms.extend(
            rows.chunk_by(same_id).enumerate().map(|(place, rows)| (keys.get(place), rows)),
        );
    }
    sample_sort(&mut terms, |a, b| a.0.cmp(b.0), context)?;
    let ranks: Vec<AtomicU64> = bytemuck::zeroed_vec(ids.len());
    context.for_each(ranges(terms.len(), context.task_rows()), |places| {
        let mut rank = terms.partition_point(|term| term.0 < terms[places.start].0);
        for place in places {
            rank = if terms[place].0 == terms[rank].0 { rank } else { place };
            terms[place]
                .1
                .iter()
                .for_each(|&[_, row]| ranks[row as usize].store(rank as u64, Relaxed));
        }
        Ok(())
    })?;
    Ok(ranks.into_iter().map(|rank| Id(rank.into_inner())).collect())
}
