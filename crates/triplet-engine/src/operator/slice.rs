//! `OFFSET` and `LIMIT`.

use std::sync::Arc;

use hashbrown::HashMap;
use triplet_dictionary::Id;
use triplet_planner::Plan;
use triplet_planner::plan::Slice;

use super::project::arrange;
use super::{Boxed, Operator, rows};
use crate::batch::select;
use crate::context::Context;
use crate::memory::Reservation;
use crate::prepare::{Demand, prepare_input};
use crate::source::Source;
use crate::{Batch, Result};

pub(crate) fn prepare(
    plan: &Plan,
    slice: Slice,
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<Source> {
    let Slice { offset, limit, per } = slice;
    if limit == Some(0) {
        return Ok(rows::none(plan, context));
    }
    // Filters stop here: a row that the reader would discard still takes up its place.
    let is_total = demand.is_total && (limit.is_none() || per.is_some());
    let input = prepare_input(plan, &Demand { is_total, ..demand.everything() }, context)?
        .stream(context)?;
    let limit = limit.unwrap_or(u64::MAX);
    let operator: Boxed = match per.and_then(|var| plan.inputs[0].place(var)) {
        None => Box::new(Whole { input, to_skip: offset, to_give: limit }),
        Some(place) => {
            let (wanted, memory) = (
                offset..offset.saturating_add(limit),
                context.memory.reserve("a count for each graph"),
            );
            Box::new(PerTerm {
                input,
                place,
                wanted,
                counts: HashMap::new(),
                kept: Vec::new(),
                memory,
            })
        }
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

struct PerTerm {
    input: Boxed,
    place: usize,
    wanted: std::ops::Range<u64>,
    counts: HashMap<Id, u64>,
    kept: Vec<u32>,
    memory: Reservation,
}

impl Operator for PerTerm {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        while self.input.next(out)? {
            select(0..out.len, &mut self.kept, |row| {
                let count = self.counts.entry(out.columns[self.place][row]).or_default();
                *count += 1;
                self.wanted.contains(&(*count - 1))
            });
            self.memory.require(self.counts.allocation_size())?;
            out.keep(&self.kept);
            if out.len > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
