//! Sorting any number of rows within the memory budget. Every operator that spills does so here.

mod collate;
mod merge;
mod rank;
mod run;
mod sample_sort;
mod sorter;
mod top_k;

use std::cmp::Ordering;
use std::sync::Arc;

pub(crate) use self::collate::Collator;
use self::rank::ranks;
use self::sample_sort::fill;
pub(crate) use self::sample_sort::sample_sort;
pub(crate) use self::sorter::{sort, sort_mapped};
pub(crate) use self::top_k::top_k;
use crate::context::Context;
use crate::{Batch, Result};

/// A column to sort by.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Key {
    pub(crate) place: usize,
    pub(crate) descending: bool,
    pub(crate) order: Order,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Ids,
    /// That of `ORDER BY`, in which no two terms tie.
    Terms,
    /// The same, but terms of equal value tie, so that the next key decides.
    Values,
}

impl Key {
    pub(crate) fn ascending(places: impl IntoIterator<Item = usize>, order: Order) -> Vec<Self> {
        places.into_iter().map(|place| Self { place, descending: false, order }).collect()
    }

    fn directed(self, order: Ordering) -> Ordering {
        if self.descending { order.reverse() } else { order }
    }
}

/// The numbers of the rows by `keys`, in order. With `first`, those of just so many rows, of which
/// only the last is in its place.
fn permutation(
    rows: &Batch,
    keys: &[Key],
    first: Option<usize>,
    context: &Arc<Context>,
) -> Result<Vec<u32>> {
    let ranked = |key: &Key| {
        Ok((*key, ranks(&rows.columns[key.place], key.order, &rows.computed, context)?))
    };
    let ranks = keys.iter().map(ranked).collect::<Result<Vec<_>>>()?;
    let Some(((key, leading), rest)) = ranks.split_first() else {
        return Ok((0..rows.len.min(first.unwrap_or(usize::MAX)) as u32).collect());
    };
    let flip = if key.descending { u64::MAX } else { 0 };
    let mut entries = fill(rows.len, context, |row| [leading[row].0 ^ flip, row as u64])?;
    let compare = |a: &[u64; 2], b: &[u64; 2]| {
        a[0].cmp(&b[0]).then_with(|| {
            let mut orders = rest
                .iter()
                .map(|(key, ranks)| key.directed(ranks[a[1] as usize].cmp(&ranks[b[1] as usize])));
            orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        })
    };
    match first {
        Some(first) if first <= entries.len() => {
            entries.select_nth_unstable_by(first - 1, compare);
            entries.truncate(first);
        }
        Some(_) => {}
        None => sample_sort(&mut entries, compare, context)?,
    }
    fill(entries.len(), context, |place| entries[place][1] as u32)
}
