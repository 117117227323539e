//! The hash join: the right input goes into a table, and its keys filter the left's scans. If the
//! table outgrows the memory budget, both inputs are sorted and merged instead.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::Plan;
use triplet_planner::plan::Join;

use super::operator::Joiner;
use super::table::JoinTable;
use super::{Matcher, Run, Shape, demands, merge};
use crate::context::Context;
use crate::memory::Reservation;
use crate::operator::rows;
use crate::prepare::{self, Demand};
use crate::sorter::Sorter;
use crate::source::Source;
use crate::{Batch, Result};

/// Batches of the right input are joined up until they have this many rows.
const SMALLEST_PIECE: usize = 8;

pub(super) fn prepare(
    plan: &Plan,
    join: &Join,
    shape: Arc<Shape>,
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<Source> {
    let (left, right) = (&plan.inputs[0], &plan.inputs[1]);
    let [mut ours, theirs] = demands(plan, join, demand);
    let is_loose = join.keys.iter().any(|&var| !left.binds(var) || !right.binds(var));
    let theirs = theirs.total();
    let can_spill = !join.keys.is_empty() && !is_loose;
    let build = || context.in_memory(plan, || build(right, &shape, can_spill, &theirs, context));
    let table = match &demand.outer {
        Some(outer) if theirs.filters.is_empty() => outer.reuse(right, build)?,
        _ => build()?,
    };
    let Some(table) = table else {
        return sort_and_merge(plan, &shape, [ours.total(), theirs], context);
    };
    if join.kind.needs_match() && table.rows.len == 0 {
        return Ok(rows::none(plan, context));
    }
    if join.kind.needs_match() && !is_loose {
        ours.filters.extend(join.keys.iter().copied().zip(table.filters.iter().cloned()));
    }
    let (left, context) = (prepare::prepare(left, &ours, context)?, Arc::clone(context));
    left.map(move |left| {
        let prober = Prober { table: Arc::clone(&table), shape: Arc::clone(&shape), is_loose };
        Joiner::boxed(left, prober, &shape, &context)
    })
}

fn build(
    right: &Plan,
    shape: &Shape,
    can_spill: bool,
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<Option<Arc<JoinTable>>> {
    let what = "one side of a join with no variable that both sides always bind";
    let width = right.columns.len();
    let start = || Ok((Vec::new(), 0, context.memory.reserve(what)));
    let collect = |(pieces, len, memory): &mut (Vec<Batch>, usize, Reservation),
                   batch: &mut Batch| {
        match pieces.last_mut().filter(|last| last.len < SMALLEST_PIECE || width == 0) {
            Some(last) => last.append(batch, 0..batch.len),
            None => pieces.push(batch.clone()),
        }
        *len += batch.len;
        let bytes = JoinTable::peak_bytes(*len, width);
        if can_spill { Ok(memory.fits(bytes)) } else { memory.require(bytes).map(|()| true) }
    };
    let Some(mut shares) = prepare::prepare(right, demand, context)?.fold(start, collect)? else {
        return Ok(None);
    };
    let (mut pieces, _, memory) = shares.pop().map_or_else(start, Ok)?;
    pieces.extend(shares.iter_mut().flat_map(|(pieces, ..)| pieces.drain(..)));
    // Rows that ascend by the key need no arranging, if the threads' pieces are put back in order.
    if let Some(key) = right.order.first().and_then(|&var| right.place(var)) {
        pieces.sort_by_key(|piece| (piece.columns[key][0], piece.columns[key][piece.len - 1]));
    }
    let len = pieces.iter().map(|piece| piece.len).sum();
    let mut rows = Batch { columns: (0..width).map(|_| Vec::with_capacity(len)).collect(), len: 0 };
    for piece in pieces {
        context.check()?;
        rows.append(&piece, 0..piece.len);
    }
    JoinTable::new(rows, shape, memory, context).map(|table| Some(Arc::new(table)))
}

fn sort_and_merge(
    plan: &Plan,
    shape: &Arc<Shape>,
    demands: [Demand; 2],
    context: &Arc<Context>,
) -> Result<Source> {
    let sorted = |side: usize| {
        let input = &plan.inputs[side];
        Sorter::by_ids(
            prepare::prepare(input, &demands[side], context)?,
            input.columns.len(),
            &shape.keys[side],
            context,
        )
    };
    let joined = merge::join(sorted(0)?, sorted(1)?, plan.inputs[1].columns.len(), shape, context)?;
    let order: Vec<usize> = plan.order.iter().filter_map(|&var| plan.place(var)).collect();
    Ok(Source::Once(match order.is_empty() {
        true => joined,
        false => Sorter::by_ids(Source::Once(joined), plan.columns.len(), &order, context)?,
    }))
}

struct Prober {
    table: Arc<JoinTable>,
    shape: Arc<Shape>,
    /// Whether the one key may be unbound, which agrees with anything.
    is_loose: bool,
}

impl Matcher for Prober {
    fn advance(&mut self, left: &Batch, _: usize, runs: &mut Vec<Run>) -> Result<usize> {
        let keys = left.view(&self.shape.keys[0]);
        self.table.probe(&keys, left.len, runs);
        if self.is_loose {
            runs.retain(|run| !keys[0][run.left as usize].is_none());
            // For `MINUS` on just this variable, rows that do not both bind it never match.
            if self.shape.overlap.is_none() || !self.shape.checks.is_empty() {
                let mut unbound = Vec::new();
                self.table.probe(&[&[Id::NONE]], 1, &mut unbound);
                let all = Some(Run { left: 0, start: 0, end: self.table.rows.len as u32 })
                    .filter(|run| run.end > 0);
                let more = |(key, left): (&Id, u32)| {
                    Some(Run { left, ..if key.is_none() { all? } else { *unbound.first()? } })
                };
                runs.extend(keys[0].iter().zip(0..).filter_map(more));
                runs.sort_by_key(|run| run.left);
            }
        }
        Ok(left.len)
    }

    fn right(&self) -> &[Vec<Id>] {
        &self.table.rows.columns
    }
}
