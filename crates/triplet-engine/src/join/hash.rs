//! The hash join: the right input goes into a table, and its keys filter the left's scans.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::Plan;
use triplet_planner::plan::Join;

use super::operator::Joiner;
use super::table::JoinTable;
use super::{Matcher, Run, Shape};
use crate::context::Context;
use crate::memory::Reservation;
use crate::operator::rows;
use crate::prepare::{self, Demand};
use crate::source::Source;
use crate::{Batch, Result};

pub(super) fn prepare(
    plan: &Plan,
    join: &Join,
    shape: Arc<Shape>,
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<Source> {
    let (left, right) = (&plan.inputs[0], &plan.inputs[1]);
    let table = Arc::new(build(right, &shape, &demand.of(right), context)?);
    if table.rows.len == 0 {
        return Ok(rows::of_batch(plan, Batch::new(plan.columns.len()), None, context));
    }
    let mut demand = demand.of(left);
    demand.filters.extend(join.keys.iter().copied().zip(table.filters.iter().cloned()));
    let (left, context) = (prepare::prepare(left, &demand, context)?, Arc::clone(context));
    left.map(move |left| {
        let prober = Prober { table: Arc::clone(&table), shape: Arc::clone(&shape) };
        Ok(Joiner::boxed(left, prober, &shape, &context))
    })
}

fn build(
    right: &Plan,
    shape: &Shape,
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<JoinTable> {
    let start = || Ok((Batch::new(right.columns.len()), context.memory.reserve("a join's table")));
    let collect = |(rows, memory): &mut (Batch, Reservation), batch: &mut Batch| {
        rows.append(batch, 0..batch.len);
        memory.require(JoinTable::peak_bytes(rows)).map(|()| true)
    };
    let source = prepare::prepare(right, &Demand { is_total: true, ..demand.clone() }, context)?;
    let mut shares = source.fold(start, collect)?.unwrap_or_default();
    let (mut rows, memory) = shares.pop().map_or_else(start, Ok)?;
    for (share, _) in shares {
        rows.append(&share, 0..share.len);
    }
    JoinTable::new(rows, shape, memory, context)
}

struct Prober {
    table: Arc<JoinTable>,
    shape: Arc<Shape>,
}

impl Matcher for Prober {
    fn advance(&mut self, left: &Batch, _: usize, runs: &mut Vec<Run>) -> Result<usize> {
        self.table.probe(&left.view(&self.shape.keys[0]), left.len, runs);
        Ok(left.len)
    }

    fn right(&self) -> &[Vec<Id>] {
        &self.table.rows.columns
    }
}
