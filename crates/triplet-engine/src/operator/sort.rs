//! `ORDER BY`, which under a `LIMIT` keeps only the first rows.

use std::sync::Arc;

use triplet_planner::Plan;
use triplet_planner::plan::SortKey;

use super::project::arrange;
use super::sort_head::Head;
use crate::Result;
use crate::context::Context;
use crate::prepare::{Demand, prepare_input};
use crate::sorter::{Key, Sorter};
use crate::source::Source;

pub(crate) fn prepare(
    plan: &Plan,
    keys: &[SortKey],
    first: Option<u64>,
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<Source> {
    let input = &plan.inputs[0];
    let is_sorted_by_id = input.is_sorted_by(keys);
    if is_sorted_by_id && context.ordered_end == context.snapshot.end() {
        return arrange(
            Source::Once(prepare_input(plan, demand, context)?.stream(context)?),
            input.vars(),
            plan,
        );
    }
    let key = |(index, key): (usize, &SortKey)| {
        let by_value = Some(index + 1 < keys.len());
        Some(Key { place: input.place(key.var)?, descending: key.descending, by_value })
    };
    let mut keys: Vec<Key> = keys.iter().enumerate().filter_map(key).collect();
    // The other columns break ties, so that pages of one answer fit together.
    let others = Key::ids(
        (0..input.columns.len()).filter(|&place| keys.iter().all(|key| key.place != place)),
    );
    keys.extend(others);
    let demand = demand.on(|_| first.is_none());
    let source = match first.zip(keys.first()).filter(|_| is_sorted_by_id) {
        Some((wanted, key)) => {
            let rows = prepare_input(plan, &demand, context)?.open()?;
            Source::Once(Box::new(Head::new(rows, key.place, wanted, context.ordered_end)))
        }
        None => prepare_input(plan, &demand.total(), context)?,
    };
    if keys.is_empty() {
        return arrange(source, input.vars(), plan);
    }
    let new = || Sorter::new(input.columns.len(), keys.clone(), first, context);
    let sorted = Sorter::of(source, new, |sorter, batch| sorter.push(batch))?.finish()?;
    arrange(Source::Once(sorted), input.vars(), plan)
}
