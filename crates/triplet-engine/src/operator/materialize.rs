//! Holding an input's rows, so that they can be read many times.

use std::sync::Arc;

use triplet_planner::Plan;

use super::values;
use crate::context::Context;
use crate::pipeline::Pipeline;
use crate::{Batch, Result};

/// The rows of `input`, which has the columns of `plan`. If they outgrow the memory budget, it gives
/// `None` if the caller `may_repeat` the input instead, and otherwise fails.
pub(crate) fn materialize(
    input: &Pipeline,
    plan: &Plan,
    may_repeat: bool,
    context: &Arc<Context>,
) -> Result<Option<Pipeline>> {
    let mut memory = context.memory.reserve("a subquery whose rows depend on chance");
    let mut rows = input.clone().gather()?;
    let mut pieces = Vec::new();
    let mut bytes = 0;
    let mut batch = Batch::default();
    while rows.next(&mut batch)? {
        batch.compact();
        bytes += batch.bytes();
        pieces.push(std::mem::take(&mut batch));
        if !may_repeat {
            memory.require(bytes)?;
        } else if !memory.fits(2 * bytes) {
            return Ok(None);
        }
    }
    Ok(Some(values::of_plan(Batch::concat(pieces, plan.columns.len(), context)?, plan, context)))
}
