//! Grouping by sorting, which holds only a batch of groups at a time.
//!
//! Each input row is sorted once for all the plain aggregates, and once more for each `DISTINCT`
//! one with only the columns that it reads. A last column says which, and repeats end up adjacent.

use std::sync::Arc;

use triplet_dictionary::Id;

use super::groups::{Groups, Layout};
use crate::batch::select;
use crate::context::Context;
use crate::operator::{Boxed, Operator};
use crate::sorter::{Key, Sorter};
use crate::source::Source;
use crate::{Batch, Result};

/// The tag of rows for the plain aggregates. That of a `DISTINCT` one is its place.
const PLAIN: Id = Id(1 << 32);

pub(super) fn group(input: Source, layout: &Arc<Layout>, context: &Arc<Context>) -> Result<Boxed> {
    let tag = layout.vars.len();
    let others = (0..tag).filter(|place| !layout.keys.contains(place));
    let keys = Key::ids(layout.keys.iter().copied().chain([tag]).chain(others));
    let tagged = |batch: &Batch, id: Id, keeps: &dyn Fn(usize) -> bool| {
        let column = |place| {
            if keeps(place) { Vec::clone(&batch.columns[place]) } else { vec![Id::NONE; batch.len] }
        };
        Batch {
            columns: (0..tag).map(column).chain([vec![id; batch.len]]).collect(),
            len: batch.len,
        }
    };
    let push = |sorter: &mut Sorter, batch: &mut Batch| {
        for (places, index) in layout.distinct.iter().zip(0..) {
            let Some(places) = places else { continue };
            sorter.push(&tagged(batch, Id(index), &|place| {
                places.contains(&place) || layout.keys.contains(&place)
            }))?;
        }
        let is_needed = layout.distinct.is_empty() || layout.distinct.contains(&None);
        if is_needed { sorter.push(&tagged(batch, PLAIN, &|_| true)) } else { Ok(()) }
    };
    let sorter = Sorter::of(input, || Sorter::new(tag + 1, keys.clone(), None, context), push)?;
    let (layout, context) = (Arc::clone(layout), Arc::clone(context));
    let open = Some(Groups::new(&layout, &context)?);
    Ok(Box::new(Sorted {
        input: sorter.finish()?,
        open,
        last: Vec::new(),
        batch: Batch::default(),
        layout,
        context,
    }))
}

struct Sorted {
    input: Boxed,
    /// The groups not yet given, of which the last may get more rows. `None` after the end.
    open: Option<Groups>,
    /// The last row read.
    last: Vec<Id>,
    batch: Batch,
    layout: Arc<Layout>,
    context: Arc<Context>,
}

impl Sorted {
    fn before(&self, place: usize, row: usize) -> Option<Id> {
        row.checked_sub(1)
            .map_or(self.last.get(place), |row| self.batch.columns[place].get(row))
            .copied()
    }

    fn feed(&self, groups: &mut Groups, rows: std::ops::Range<usize>) -> Result<()> {
        let (columns, tag) = (&self.batch.columns, self.layout.vars.len());
        let is_new =
            |row| (0..=tag).any(|place| self.before(place, row) != Some(columns[place][row]));
        let mut kept = Vec::new();
        for id in (0..self.layout.distinct.len() as u64).map(Id).chain([PLAIN]) {
            select(rows.clone(), &mut kept, |row| {
                columns[tag][row] == id && (id == PLAIN || is_new(row))
            });
            if !kept.is_empty() {
                let mut some = self.batch.clone();
                some.keep(&kept);
                groups.add_to(&some, |is_distinct, place| {
                    id == if is_distinct { Id(place as u64) } else { PLAIN }
                })?;
            }
        }
        groups.require()
    }
}

impl Operator for Sorted {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        out.len = 0;
        while let Some(mut groups) = self.open.take_if(|_| out.len == 0) {
            if !self.input.next(&mut self.batch)? {
                *out = groups.finish()?.0;
                break;
            }
            let columns = &self.batch.columns;
            let starts_group = |&row: &usize| {
                self.layout.keys.iter().any(|&at| self.before(at, row) != Some(columns[at][row]))
            };
            let start = (0..self.batch.len).rfind(starts_group);
            if let Some(start) = start {
                self.feed(&mut groups, 0..start)?;
                *out = std::mem::replace(&mut groups, Groups::new(&self.layout, &self.context)?)
                    .finish()?
                    .0;
            }
            self.feed(&mut groups, start.unwrap_or(0)..self.batch.len)?;
            self.last = self.batch.row(self.batch.len - 1).collect();
            self.open = Some(groups);
        }
        Ok(out.len > 0)
    }
}
