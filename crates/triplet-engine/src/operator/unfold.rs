//! The template of `CONSTRUCT`: several rows for each row of the input.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::{Plan, Slot, Var};

use super::project::arrange;
use super::{Boxed, Operator};
use crate::context::Context;
use crate::prepare::{Demand, prepare_input};
use crate::source::Source;
use crate::{Batch, Result};

#[derive(Clone, Copy)]
enum Cell {
    Column(usize),
    Constant(Id),
}

struct Unfold {
    input: Boxed,
    /// By column, a cell for each row of the template.
    template: Arc<[Vec<Cell>]>,
    batch: Batch,
    row: usize,
    context: Arc<Context>,
}

pub(crate) fn prepare(
    plan: &Plan,
    vars: &[Var],
    rows: &[Vec<Slot>],
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<Source> {
    if rows.is_empty() {
        return Ok(super::rows::none(plan, context));
    }
    let cell = |slot| match slot {
        Slot::Atom(id) => Cell::Constant(id),
        Slot::Var(var) => plan.inputs[0].place(var).map_or(Cell::Constant(Id::NONE), Cell::Column),
    };
    let template: Arc<[_]> =
        (0..vars.len()).map(|place| rows.iter().map(|row| cell(row[place])).collect()).collect();
    let (source, context) =
        (prepare_input(plan, &demand.on(|_| false), context)?, Arc::clone(context));
    let source = source.map(move |input| {
        let (template, context) = (Arc::clone(&template), Arc::clone(&context));
        Ok(Box::new(Unfold { input, template, batch: Batch::default(), row: 0, context }))
    })?;
    arrange(source, vars.iter().copied(), plan)
}

impl Operator for Unfold {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        self.context.check()?;
        if self.row == self.batch.len {
            if !self.input.next(&mut self.batch)? {
                return Ok(false);
            }
            self.row = 0;
        }
        let each = self.template[0].len();
        let end = self.batch.len.min(self.row + self.context.batch_rows().div_ceil(each));
        let rows = std::mem::replace(&mut self.row, end)..end;
        out.reset(self.template.len());
        out.len = rows.len() * each;
        for (column, cells) in out.columns.iter_mut().zip(&*self.template) {
            for row in rows.clone() {
                column.extend(cells.iter().map(|cell| match *cell {
                    Cell::Column(place) => self.batch.columns[place][row],
                    Cell::Constant(id) => id,
                }));
            }
        }
        Ok(true)
    }
}
