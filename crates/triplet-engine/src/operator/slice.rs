//! `OFFSET` and `LIMIT`.

use std::sync::Arc;

use triplet_planner::Plan;
use triplet_planner::plan::Slice;

use super::project::arrange;
use super::{Boxed, Operator, rows};
use crate::batch::select;
use crate::context::Context;
use crate::key_table::KeyTable;
use crate::memory::Reservation;
use crate::prepare::{Demand, prepare_input};
use crate::source::Source;
use crate::{Batch, Result};

pub(crate) fn prepare(
    plan: &Plan,
    slice: &Slice,
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<Source> {
    let &Slice { offset, limit, ref per } = slice;
    if limit == Some(0) {
        return Ok(rows::none(plan, context));
    }
    // Filters stop here: a row that the reader would discard still takes up its place.
    let is_total = demand.is_total && (limit.is_none() || !per.is_empty());
    let input = prepare_input(plan, &Demand { is_total, ..demand.everything() }, context)?
        .stream(context)?;
    let limit = limit.unwrap_or(u64::MAX);
    let places = Vec::from_iter(per.iter().filter_map(|&var| plan.inputs[0].place(var)));
    let operator: Boxed = match places.len() {
        0 => Box::new(Whole { input, to_skip: offset, to_give: limit }),
        width => Box::new(PerKey {
            input,
            places,
            wanted: offset..offset.saturating_add(limit),
            keys: KeyTable::new(width, context),
            numbers: Vec::new(),
            counts: Vec::new(),
            kept: Vec::new(),
            memory: context.memory.reserve("a count for each graph"),
        }),
    };
    arrange(Source::Once(operator), plan.inputs[0].vars(), plan)
}

struct Whole {
    input: Boxed,
    to_skip: u64,
    to_give: u64,
}

impl Operator for Whole {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        while self.to_give > 0 && self.input.next(out)? {
            let skipped = self.to_skip.min(out.len as u64);
            self.to_skip -= skipped;
            out.drop_first(skipped as usize);
            out.truncate(self.to_give.min(out.len as u64) as usize);
            self.to_give -= out.len as u64;
            if out.len > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

struct PerKey {
    input: Boxed,
    places: Vec<usize>,
    wanted: std::ops::Range<u64>,
    keys: KeyTable,
    numbers: Vec<u32>,
    counts: Vec<u64>,
    kept: Vec<u32>,
    memory: Reservation,
}

impl Operator for PerKey {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        while self.input.next(out)? {
            self.keys.insert(&out.view(&self.places), out.len, &mut self.numbers);
            self.counts.resize(self.keys.len(), 0);
            select(0..out.len, &mut self.kept, |row| {
                let count = &mut self.counts[self.numbers[row] as usize];
                *count += 1;
                self.wanted.contains(&(*count - 1))
            });
            self.memory.require(self.keys.bytes() + size_of_val(&self.counts[..]))?;
            out.keep(&self.kept);
            if out.len > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
