//! `GROUP BY` and aggregates: as the rows pass if they are sorted, else in hash tables on all
//! threads, or past the memory budget by sorting.

mod groups;
mod runs;
mod sorted;
mod tally;

use std::sync::Arc;

use triplet_planner::Plan;
use triplet_planner::plan::Grouping;

use self::groups::{Groups, Layout};
use super::project::arrange;
use super::rows;
use crate::context::Context;
use crate::prepare::{Demand, prepare_input};
use crate::source::Source;
use crate::{Batch, Result};

pub(crate) fn prepare(
    plan: &Plan,
    grouping: &Grouping,
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<Source> {
    let layout = Arc::new(Layout::new(&plan.inputs[0], grouping));
    if let Some(batch) = tally::tally(&plan.inputs[0], grouping, context)? {
        return arrange(rows::of_batch(batch, None, None, context), layout.output(), plan);
    }
    let demand = demand.on(|var| grouping.keys.contains(&var)).total();
    let input = || prepare_input(plan, &demand, context);
    if layout.is_in_runs {
        return arrange(runs::group(input()?, &layout, context)?, layout.output(), plan);
    }
    let source = match context.in_memory(plan, || hashed(input()?, &layout, context))? {
        Some(groups) => {
            let (batch, memory) = groups.finish()?;
            rows::of_batch(batch, None, Some(memory), context)
        }
        None => Source::Once(sorted::group(input()?, &layout, context)?),
    };
    arrange(source, layout.output(), plan)
}

fn hashed(input: Source, layout: &Arc<Layout>, context: &Arc<Context>) -> Result<Option<Groups>> {
    let step = |groups: &mut Groups, batch: &mut Batch| groups.add(batch).map(|()| groups.fits());
    let Some(mut shares) = input.fold(|| Groups::new(layout, context), step)? else {
        return Ok(None);
    };
    shares.sort_by_key(Groups::bytes);
    let mut all = shares.pop().map_or_else(|| Groups::new(layout, context), Ok)?;
    for share in shares {
        all.merge(share)?;
    }
    Ok(Some(all))
}
