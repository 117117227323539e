//! `COUNT(*)`.

use std::sync::Arc;

use triplet_planner::Plan;

use super::rows;
use crate::context::Context;
use crate::prepare::{self, Demand};
use crate::source::Source;
use crate::vocabulary::Vocabulary;
use crate::{Batch, Result};

pub(crate) fn prepare(plan: &Plan, context: &Arc<Context>) -> Result<Source> {
    let add = |count: &mut u64, batch: &mut Batch| {
        *count += batch.len as u64;
        Ok(true)
    };
    let counts = prepare::prepare(&plan.inputs[0], &Demand::all(), context)?.fold(|| Ok(0), add)?;
    let count = Vocabulary::count(counts.into_iter().flatten().sum());
    let row = Batch { columns: vec![vec![count]; plan.columns.len()], len: 1 };
    Ok(rows::of_batch(plan, row, None, context))
}
