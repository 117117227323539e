//! `BIND`, and the expressions of `SELECT`.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::plan::Extension;
use triplet_planner::{Plan, Var};

use super::project::arrange;
use super::{Boxed, Operator};
use crate::batch::select;
use crate::context::Context;
use crate::expression::Evaluator;
use crate::prepare::{Demand, prepare_input};
use crate::source::Source;
use crate::{Batch, Result};

struct Extend {
    input: Boxed,
    evaluator: Evaluator,
    canonical: bool,
    /// The variable's place, if the input has it already.
    place: Option<usize>,
    width: usize,
    values: Vec<Id>,
    kept: Vec<u32>,
}

pub(crate) fn prepare(
    plan: &Plan,
    extension: &Extension,
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<Source> {
    let (input, source) = (&plan.inputs[0], prepare_input(plan, demand, context)?);
    let (vars, place): (Vec<Var>, _) = (input.vars().collect(), input.place(extension.var));
    let (Extension { var, value, canonical }, context) = (extension.clone(), Arc::clone(context));
    let source = source.map(move |input| {
        Ok(Box::new(Extend {
            input,
            evaluator: Evaluator::new(&value, &vars, &context)?,
            canonical,
            place,
            width: vars.len(),
            values: Vec::new(),
            kept: Vec::new(),
        }))
    })?;
    arrange(source, input.vars().chain(place.is_none().then_some(var)), plan)
}

impl Operator for Extend {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        if out.columns.len() > self.width {
            self.values = out.columns.pop().unwrap_or_default();
        }
        while self.input.next(out)? {
            self.evaluator.ids(out, self.canonical, &mut self.values)?;
            let Some(place) = self.place else {
                out.columns.push(std::mem::take(&mut self.values));
                return Ok(true);
            };
            select(0..out.len, &mut self.kept, |row| {
                let (old, new) = (&mut out.columns[place][row], self.values[row]);
                *old = if old.is_none() { new } else { *old };
                *old == new || new.is_none()
            });
            out.keep(&self.kept);
            if out.len > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        self.input.seek(key)
    }
}
