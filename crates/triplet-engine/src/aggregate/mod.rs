//! The aggregate functions, each with a state for every group.

mod concat;
mod count;
mod pick;
mod sum;

use std::any::Any;
use std::cmp::Ordering;
use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::Var;
use triplet_planner::expression::{Aggregate, AggregateFunction, Expr};

use crate::context::Context;
use crate::expression::Evaluator;
use crate::{Batch, Result};

/// One aggregate over numbered groups. Duplicates are removed before it sees them.
pub(crate) trait Accumulator: Send + Any {
    /// Adds each row to the group that `groups` gives it, or to group 0 if `groups` is empty.
    fn update(&mut self, batch: &Batch, groups: &[u32], group_count: usize) -> Result<()>;

    /// Adds each group `g` of an accumulator for the same aggregate to the group `mapping[g]`.
    fn merge(
        &mut self,
        other: Box<dyn Accumulator>,
        mapping: &[u32],
        group_count: usize,
    ) -> Result<()>;

    /// Each group's result, or [`Id::NONE`] for an error.
    fn finish(self: Box<Self>, group_count: usize, canonical: bool) -> Result<Vec<Id>>;

    /// The memory that it holds.
    fn bytes(&self) -> usize;
}

pub(crate) fn accumulator(
    aggregate: &Aggregate,
    columns: &[Var],
    context: &Arc<Context>,
) -> Result<Box<dyn Accumulator>> {
    let Some(expr) = &aggregate.argument else {
        return Ok(Box::new(count::Count::new(None, context)));
    };
    let argument = |expr| Evaluator::new(expr, columns, context);
    let pick = |expr, better| -> Result<Box<dyn Accumulator>> {
        Ok(Box::new(pick::Pick::new(argument(expr)?, better, context)))
    };
    Ok(match &aggregate.function {
        AggregateFunction::Count => Box::new(count::Count::new(Some(argument(expr)?), context)),
        AggregateFunction::Sum => Box::new(sum::Sum::new(argument(expr)?, false, context)),
        AggregateFunction::Avg => Box::new(sum::Sum::new(argument(expr)?, true, context)),
        AggregateFunction::Min => pick(expr, Some(Ordering::Less))?,
        AggregateFunction::Max => pick(expr, Some(Ordering::Greater))?,
        AggregateFunction::Sample => pick(expr, None)?,
        AggregateFunction::GroupConcat { separator } => Box::new(concat::Concat::new(
            argument(expr)?,
            separator.as_deref().unwrap_or(" "),
            context,
        )),
        AggregateFunction::Custom(_) => pick(&Expr::Constant(Id::NONE), None)?,
    })
}

#[inline]
fn group_of(groups: &[u32], row: usize) -> usize {
    groups.get(row).map_or(0, |&group| group as usize)
}

/// Makes sure of a state for each group, and for group 0.
fn extend<T: Clone + Default>(states: &mut Vec<T>, group_count: usize) {
    states.resize(group_count.max(states.len()).max(1), T::default());
}

fn same_kind<T: Accumulator>(other: Box<dyn Accumulator>) -> Box<T> {
    match (other as Box<dyn Any>).downcast() {
        Ok(other) => other,
        Err(_) => unreachable!("only accumulators for one aggregate are merged"),
    }
}

/// The id that `id` gives each of the first `group_count` states.
fn results<T: Clone + Default>(
    mut states: Vec<T>,
    group_count: usize,
    context: &Context,
    mut id: impl FnMut(T) -> Result<Id>,
) -> Result<Vec<Id>> {
    states.resize(group_count, T::default());
    let mut ids = Vec::with_capacity(group_count);
    for state in states {
        if ids.len() % 1024 == 1023 {
            context.check()?;
        }
        ids.push(id(state)?);
    }
    Ok(ids)
}
