//! Trying whether a plan's first rows come soon, before settling for one that is sure but slow to start.

use std::sync::Arc;

use triplet_planner::physical::Trial;

use super::{union, values};
use crate::context::Context;
use crate::pipeline::Pipeline;
use crate::{Batch, Result};

/// All the rows of what `build` gives, unless its first ones take more effort than the trial allows.
pub(crate) fn trial(
    trial: Trial,
    build: impl FnOnce() -> Result<Pipeline>,
    context: &Arc<Context>,
) -> Result<Option<Pipeline>> {
    context.within(trial.steps, || {
        let mut rest = Some(build()?.serial()?);
        let mut first = Vec::new();
        let mut rows = 0;
        while let Some(stream) = rest.as_mut().filter(|_| rows < trial.rows) {
            let mut batch = Batch::default();
            if stream.next(&mut batch)? {
                rows += batch.len as u64;
                first.push(batch);
            } else {
                rest = None;
            }
        }
        let streams = [values::of_batches(first, context).serial()].into_iter().chain(rest.map(Ok));
        Ok(Pipeline::of_stream(union::in_turn(streams), context))
    })
}
