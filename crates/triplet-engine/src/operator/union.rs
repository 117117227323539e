//! `UNION`.

use std::sync::Arc;

use triplet_planner::{Plan, Var};

use super::project::arrange_as;
use super::{Boxed, Operator};
use crate::context::Context;
use crate::prepare::{self, Demand};
use crate::source::Source;
use crate::{Batch, Result};

/// More branches than this are prepared one at a time, so that their tables are not all held at once.
const MOST_PREPARED: usize = 16;

struct Chain<I> {
    current: Option<Boxed>,
    rest: I,
}

fn chain(rest: impl Iterator<Item = Result<Boxed>> + Send + 'static) -> Boxed {
    Box::new(Chain { current: None, rest })
}

pub(crate) fn prepare(plan: &Plan, demand: &Demand, context: &Arc<Context>) -> Result<Source> {
    let (vars, demand, shared): (Vec<Var>, _, _) =
        (plan.vars().collect(), demand.clone(), Arc::clone(context));
    let is_lazy = !demand.is_total || plan.inputs.len() > MOST_PREPARED;
    let branch = move |input: &Plan| {
        arrange_as(prepare::prepare(input, &demand.of(input), &shared)?, input.vars(), &vars)
    };
    let context = Arc::clone(context);
    if is_lazy {
        let branches = plan.inputs.clone().into_iter();
        return Ok(Source::Once(chain(
            branches.map(move |input| branch(&input)?.stream(&context)),
        )));
    }
    let sources = plan.inputs.iter().map(branch).collect::<Result<Vec<Source>>>()?;
    let parted = sources.iter().map(|source| match source {
        Source::Parts(count, open) => Some((*count, Arc::clone(open))),
        Source::Once(_) => None,
    });
    let Some(branches) = parted.collect::<Option<Vec<_>>>() else {
        return Ok(Source::Once(chain(
            sources.into_iter().map(move |source| source.stream(&context)),
        )));
    };
    let parts =
        branches.iter().flat_map(|(count, open)| (0..*count).map(|part| (Arc::clone(open), part)));
    let parts: Vec<_> = parts.collect();
    // Branches that are each too small to split are not worth other threads.
    let count = if parts.len() > branches.len() { parts.len() } else { 1 };
    Ok(Source::parts(count, move |part| match part.filter(|_| count > 1) {
        Some(part) => (parts[part].0)(Some(parts[part].1)),
        None => Ok(chain(branches.clone().into_iter().map(|(_, open)| open(None)))),
    }))
}

impl<I: Iterator<Item = Result<Boxed>> + Send> Operator for Chain<I> {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        loop {
            if self.current.as_mut().map_or(Ok(false), |branch| branch.next(out))? {
                return Ok(true);
            }
            // Its tables go before those of the next are built.
            self.current = None;
            self.current = self.rest.next().transpose()?;
            if self.current.is_none() {
                return Ok(false);
            }
        }
    }
}
