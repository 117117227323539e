//! The template of `CONSTRUCT`: several rows for each row of the input.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::{Plan, Slot};

use super::values;
use crate::context::Context;
use crate::pipeline::{Chain, Morsel, Operator, Pipeline, Stream};
use crate::{Batch, Result};

#[derive(Clone, Copy)]
enum Cell {
    Column(usize),
    Constant(Id),
}

struct Unfold {
    input: Chain,
    /// By column, a cell for each row of the template.
    template: Arc<[Vec<Cell>]>,
    batch: Batch,
    row: usize,
    context: Arc<Context>,
}

/// The `rows` of the template for each row of `input`, which has the columns of `plan`.
pub(crate) fn unfold(
    input: Pipeline,
    plan: &Plan,
    rows: &[Vec<Slot>],
    context: &Arc<Context>,
) -> Pipeline {
    let Some(width) = rows.first().map(Vec::len) else { return values::none(context) };
    let cell = |slot| match slot {
        Slot::Atom(id) => Cell::Constant(id),
        Slot::Var(var) => plan.place(var).map_or(Cell::Constant(Id::NONE), Cell::Column),
    };
    let template: Arc<[_]> =
        (0..width).map(|place| rows.iter().map(|row| cell(row[place])).collect()).collect();
    let context = Arc::clone(context);
    input.then(move |input| {
        let template = Arc::clone(&template);
        let context = Arc::clone(&context);
        Ok(Box::new(Unfold { input, template, batch: Batch::default(), row: 0, context }))
    })
}

impl Operator for Unfold {
    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.batch.len = 0;
        self.row = 0;
        self.input.start(morsel)
    }
}

impl Stream for Unfold {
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
