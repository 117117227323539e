//! One input of a multiway join, sorted by its variables, with a level of arrays for each.

use std::ops::Range;
use std::sync::Arc;

use triplet_dictionary::Id;

use crate::batch::select;
use crate::context::Context;
use crate::memory::Reservation;
use crate::operator::materialize::collect;
use crate::pipeline::Pipeline;
use crate::sort::sample_sort;
use crate::{Batch, Result};

pub(super) struct Level {
    /// The children of each value of the level above, each lot in ascending order.
    pub(super) values: Vec<Id>,
    /// Where the children of each start, and then their end. Below the last level are the rows.
    /// It is empty if each has one.
    starts: Vec<u32>,
    /// It holds all the values.
    pub(super) span: Range<Id>,
}

impl Level {
    #[inline]
    pub(super) fn children(&self, place: usize) -> Range<usize> {
        match self.starts.get(place..place + 2) {
            Some(&[start, end]) => start as usize..end as usize,
            _ => place..place + 1,
        }
    }
}

pub(crate) struct Trie {
    pub(super) levels: Vec<Level>,
    /// If the first level is dense, by distance from its first value: the place there, plus one.
    places: Vec<u32>,
    /// The columns of the levels are empty.
    pub(super) rows: Batch,
    _memory: Reservation,
}

impl Trie {
    /// The rows of `input`, which has `width` columns, by those at `places`.
    pub(crate) fn new(
        input: &Pipeline,
        width: usize,
        places: &[usize],
        context: &Arc<Context>,
    ) -> Result<Self> {
        let mut memory = context.memory.reserve("an input of a multiway join");
        let Some(mut rows) = collect(input, width, |bytes| Ok(memory.fits(3 * bytes)), context)?
            .filter(|rows| rows.len < u32::MAX as usize)
        else {
            return memory.refuse();
        };
        let keys = rows.view(places);
        let compare = |&a: &u32, &b: &u32| {
            let mut orders = keys.iter().map(|ids| ids[a as usize].cmp(&ids[b as usize]));
            orders.find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
        };
        if !(1..rows.len as u32).all(|row| compare(&(row - 1), &row).is_le()) {
            // Most rows differ in the first two, which then need no look at the columns.
            let id = |level: usize, row: u32| keys.get(level).map_or(0, |ids| ids[row as usize].0);
            let mut entries =
                Vec::from_iter((0..rows.len as u32).map(|it| ([id(0, it), id(1, it)], it)));
            sample_sort(
                &mut entries,
                |a, b| a.0.cmp(&b.0).then_with(|| compare(&a.1, &b.1)),
                context,
            )?;
            rows = rows.selected(&Vec::from_iter(entries.into_iter().map(|it| it.1)));
        }
        let levels = levels(&mut rows, places, context)?;
        let Level { values, span, .. } = &levels[0];
        let width = (span.end.0 - span.start.0) as usize;
        let mut places = vec![0; if width / 8 <= rows.len { width } else { 0 }];
        for (id, place) in values.iter().zip(1..).take(places.len()) {
            places[(id.0 - span.start.0) as usize] = place;
        }
        let bytes = levels.iter().map(|it| 8 * it.values.len() + 4 * it.starts.len());
        memory.fits(rows.bytes() + 4 * places.len() + bytes.sum::<usize>());
        Ok(Self { levels, places, rows, _memory: memory })
    }

    /// How many values its first level has.
    pub(super) fn roots(&self) -> usize {
        self.levels[0].values.len()
    }

    /// Whether some rows agree in all its levels.
    pub(super) fn has_repeats(&self) -> bool {
        self.levels.last().is_some_and(|last| last.values.len() < self.rows.len)
    }

    /// Where in the first level a value is.
    #[inline]
    pub(super) fn root(&self, id: Id) -> Option<usize> {
        let Level { values, span, .. } = &self.levels[0];
        if self.places.is_empty() {
            return values.binary_search(&id).ok();
        }
        (*self.places.get(id.0.wrapping_sub(span.start.0) as usize)? as usize).checked_sub(1)
    }
}

/// Takes the columns at `places` out of rows that ascend by them, from the last to the first.
fn levels(rows: &mut Batch, places: &[usize], context: &Context) -> Result<Vec<Level>> {
    let mut columns =
        Vec::from_iter(places.iter().map(|&it| std::mem::take(&mut rows.columns[it])));
    let mut levels = Vec::new();
    while let Some(last) = columns.last() {
        context.check()?;
        let len = last.len();
        let mut starts = Vec::new();
        select(0..len, &mut starts, |row| {
            row == 0 || columns.iter().rev().any(|ids| ids[row] != ids[row - 1])
        });
        if starts.len() == len {
            starts = Vec::new();
        } else {
            for ids in &mut columns {
                *ids = starts.iter().map(|&row| ids[row as usize]).collect();
            }
            starts.push(len as u32);
            starts.shrink_to_fit();
        }
        let values = columns.pop().unwrap_or_default();
        let least = values.iter().copied().min().unwrap_or_default();
        let span = least..values.iter().max().map_or(least, |most| most.next());
        levels.push(Level { values, starts, span });
    }
    levels.reverse();
    Ok(levels)
}
