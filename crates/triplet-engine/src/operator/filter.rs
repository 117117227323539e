//! `FILTER`.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::expression::Expr;
use triplet_planner::{Plan, Var};

use super::project::arrange;
use super::{Boxed, Operator};
use crate::context::Context;
use crate::expression::Evaluator;
use crate::prepare::{Demand, prepare_input};
use crate::source::Source;
use crate::{Batch, Result};

struct Filter {
    input: Boxed,
    condition: Evaluator,
    kept: Vec<u32>,
}

pub(crate) fn prepare(
    plan: &Plan,
    condition: &Expr,
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<Source> {
    let source = prepare_input(plan, demand, context)?;
    let (vars, condition, context): (Vec<Var>, _, _) =
        (plan.inputs[0].vars().collect(), condition.clone(), Arc::clone(context));
    let source = source.map(move |input| {
        Ok(Box::new(Filter {
            input,
            condition: Evaluator::new(&condition, &vars, &context)?,
            kept: Vec::new(),
        }))
    })?;
    arrange(source, plan.inputs[0].vars(), plan)
}

impl Operator for Filter {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        while self.input.next(out)? {
            self.condition.select(out, &mut self.kept)?;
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
