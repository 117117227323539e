//! `OFFSET` and `LIMIT`.

use std::sync::Arc;

use triplet_planner::Plan;

use super::project::arrange;
use super::{Boxed, Operator};
use crate::context::Context;
use crate::prepare::{self, Demand};
use crate::source::Source;
use crate::{Batch, Result};

struct Slice {
    input: Boxed,
    to_skip: u64,
    to_give: u64,
}

pub(crate) fn prepare(
    plan: &Plan,
    offset: u64,
    limit: Option<u64>,
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<Source> {
    // Filters stop here: a row that the reader would discard still takes up its place.
    let demand = Demand { is_total: demand.is_total && limit.is_none(), ..Demand::all() };
    let input = prepare::prepare(&plan.inputs[0], &demand, context)?.stream(context)?;
    let slice = Slice { input, to_skip: offset, to_give: limit.unwrap_or(u64::MAX) };
    arrange(Source::Once(Box::new(slice)), plan.inputs[0].vars(), plan)
}

impl Operator for Slice {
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
