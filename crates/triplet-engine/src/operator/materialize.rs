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
    let has_room = |bytes| match may_repeat {
        true => Ok(memory.fits(2 * bytes)),
        false => memory.require(bytes).map(|()| true),
    };
    let rows = collect(input, plan.columns.len(), has_room, context)?;
    Ok(rows.map(|rows| values::of_plan(rows, plan, context)))
}

/// All the rows of `input` in their order, unless there comes to be no room for so many bytes.
pub(crate) fn collect(
    input: &Pipeline,
    width: usize,
    mut has_room: impl FnMut(usize) -> Result<bool>,
    context: &Context,
) -> Result<Option<Batch>> {
    let mut rows = input.clone().gather()?;
    let mut pieces = Vec::new();
    let mut bytes = 0;
    let mut batch = Batch::default();
    while rows.next(&mut batch)? {
        batch.compact();
        bytes += batch.bytes();
        pieces.push(std::mem::take(&mut batch));
        if !has_room(bytes)? {
            return Ok(None);
        }
    }
    Batch::concat(pieces, width, context).map(Some)
}
