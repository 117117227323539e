//! The bind join: the right input is run for a chunk of left rows at a time, starting from them.

use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;
use triplet_dictionary::Id;
use triplet_planner::plan::{Join, Step};
use triplet_planner::{Plan, Var};

use super::operator::Joiner;
use super::table::JoinTable;
use super::{Matcher, Run, Shape};
use crate::context::Context;
use crate::operator::{Boxed, Operator, rows};
use crate::prepare::{self, Demand, prepare_input};
use crate::source::Source;
use crate::{Batch, Result};

/// The most batches in a chunk.
const CHUNK_BATCHES: usize = 16;

/// What all the chunks of one join share.
struct Right {
    plan: Plan,
    /// The keys and then the tag.
    vars: Vec<Var>,
    demand: Demand,
    /// The hash tables that do not depend on the chunk, by the number of their input.
    tables: Mutex<HashMap<u32, Arc<JoinTable>>>,
}

/// A chunk of left rows, as the right input sees it. A row's tag is its number, from 1.
pub(crate) struct Outer {
    rows: Batch,
    right: Arc<Right>,
}

impl Outer {
    /// The rows of the enclosing bind join that has this tag.
    pub(crate) fn rows(plan: &Plan, tag: Var, demand: &Demand, context: &Arc<Context>) -> Source {
        let mut enclosing =
            std::iter::successors(demand.outer.as_deref(), |it| it.right.demand.outer.as_deref());
        let Some(Self { rows, right }) =
            enclosing.find(|outer| outer.right.vars.last() == Some(&tag))
        else {
            return rows::none(plan, context);
        };
        let column = |var| {
            rows.columns[right.vars.iter().take_while(|&&other| other != var).count()].clone()
        };
        rows::of_batch(
            Batch { columns: plan.vars().map(column).collect(), len: rows.len },
            None,
            None,
            context,
        )
    }

    /// The table that `build` makes of `input`, which is made once if it reads no outer rows.
    pub(super) fn reuse(
        &self,
        input: &Plan,
        build: impl FnOnce() -> Result<Option<Arc<JoinTable>>>,
    ) -> Result<Option<Arc<JoinTable>>> {
        let tables = || self.right.tables.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(table) = tables().get(&input.number) {
            return Ok(Some(Arc::clone(table)));
        }
        let table = build()?;
        if !input.operators().any(|(plan, _)| matches!(plan.step, Step::Outer(_))) {
            tables().extend(table.clone().map(|table| (input.number, table)));
        }
        Ok(table)
    }
}

pub(super) fn prepare(
    plan: &Plan,
    join: &Join,
    tag: Var,
    shape: Arc<Shape>,
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<Source> {
    let vars = join.keys.iter().copied().chain([tag]).collect();
    let demand_of_right = demand.on(|_| false);
    let right = Arc::new(Right {
        plan: plan.inputs[1].clone(),
        vars,
        demand: demand_of_right,
        tables: Mutex::default(),
    });
    let (left, context) = (prepare_input(plan, demand, context)?, Arc::clone(context));
    let most = CHUNK_BATCHES * context.batch_rows();
    let first = if demand.is_total { most } else { 1 };
    left.map(move |left| {
        let left =
            Box::new(Chunks { input: Some(left), size: first, most, batch: Batch::default() });
        let rows = Batch::new(right.plan.columns.len());
        let (right, shared, ours) = (Arc::clone(&right), Arc::clone(&shape), Arc::clone(&context));
        Joiner::boxed(
            left,
            Binder { right, running: None, rows, shape: shared, context: ours },
            &shape,
            &context,
        )
    })
}

/// Puts batches together, at first few, so that a reader who stops early has not paid for many.
struct Chunks {
    input: Option<Boxed>,
    size: usize,
    most: usize,
    batch: Batch,
}

impl Operator for Chunks {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        out.truncate(0);
        while let Some(input) = self.input.as_mut().filter(|_| out.len < self.size) {
            if input.next(&mut self.batch)? {
                out.append(&self.batch, 0..self.batch.len)
            } else {
                self.input = None
            }
        }
        self.size = self.most.min(4 * out.len.max(self.size));
        Ok(out.len > 0)
    }
}

struct Binder {
    right: Arc<Right>,
    running: Option<Boxed>,
    rows: Batch,
    shape: Arc<Shape>,
    context: Arc<Context>,
}

impl Binder {
    fn run(&self, left: &Batch) -> Result<Boxed> {
        let keys = self.shape.keys[0].iter().map(|&place| left.columns[place].clone());
        let rows = Batch {
            columns: keys.chain([(1..=left.len as u64).map(Id).collect()]).collect(),
            len: left.len,
        };
        let outer = Some(Arc::new(Outer { rows, right: Arc::clone(&self.right) }));
        prepare::prepare(
            &self.right.plan,
            &Demand { outer, ..self.right.demand.clone() },
            &self.context,
        )?
        .open()
    }
}

impl Matcher for Binder {
    fn advance(&mut self, left: &Batch, _: usize, runs: &mut Vec<Run>) -> Result<usize> {
        let mut running = self.running.take().map_or_else(|| self.run(left), Ok)?;
        if !running.next(&mut self.rows)? {
            self.rows.reset(self.right.plan.columns.len());
            return Ok(left.len);
        }
        self.running = Some(running);
        let tag =
            self.right.vars.last().and_then(|&tag| self.right.plan.place(tag)).unwrap_or_default();
        let run = |(tag, row): (&Id, u32)| Run { left: tag.0 as u32 - 1, start: row, end: row + 1 };
        runs.extend(self.rows.columns[tag].iter().zip(0..).map(run));
        Ok(0)
    }

    fn right(&self) -> &[Vec<Id>] {
        &self.rows.columns
    }
}
