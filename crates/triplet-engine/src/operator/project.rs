//! Choosing and reordering columns.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::{Plan, Var};

use super::{Boxed, Operator};
use crate::context::Context;
use crate::prepare::{Demand, prepare_input};
use crate::source::Source;
use crate::{Batch, Result};

struct Project {
    input: Boxed,
    /// For each column, its place in the input, if it has one.
    places: Arc<[Option<usize>]>,
    batch: Batch,
}

pub(crate) fn prepare(plan: &Plan, demand: &Demand, context: &Arc<Context>) -> Result<Source> {
    arrange(prepare_input(plan, demand, context)?, plan.inputs[0].vars(), plan)
}

/// Gives a source whose columns are `vars` the columns of `plan`.
pub(crate) fn arrange(
    source: Source,
    vars: impl Iterator<Item = Var>,
    plan: &Plan,
) -> Result<Source> {
    arrange_as(source, vars, &plan.vars().collect::<Vec<_>>())
}

/// Gives a source whose columns are `vars` the `wanted` ones, among which none repeats.
pub(crate) fn arrange_as(
    source: Source,
    vars: impl Iterator<Item = Var>,
    wanted: &[Var],
) -> Result<Source> {
    let vars: Vec<Var> = vars.collect();
    if vars == wanted {
        return Ok(source);
    }
    let places: Arc<[_]> = wanted.iter().map(|var| vars.iter().position(|it| it == var)).collect();
    source.map(move |input| {
        Ok(Box::new(Project { input, places: Arc::clone(&places), batch: Batch::default() }))
    })
}

impl Operator for Project {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        if !self.input.next(&mut self.batch)? {
            return Ok(false);
        }
        out.reset(self.places.len());
        out.len = self.batch.len;
        for (column, place) in out.columns.iter_mut().zip(&*self.places) {
            match *place {
                Some(place) => std::mem::swap(column, &mut self.batch.columns[place]),
                None => column.resize(self.batch.len, Id::NONE),
            }
        }
        Ok(true)
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        self.input.seek(key)
    }
}
