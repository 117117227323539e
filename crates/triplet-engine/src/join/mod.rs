//! Joins. A [`Matcher`] finds the right rows that have each left row's key, and one operator turns
//! those into the rows of the join, whatever the method.

mod hash;
mod merge;
mod operator;
mod shape;
mod table;

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::Plan;
use triplet_planner::plan::{Join, Method};

use self::shape::Shape;
use crate::context::Context;
use crate::prepare::Demand;
use crate::source::Source;
use crate::{Batch, Result};

/// A left row, and consecutive right rows that have its key.
#[derive(Debug, Clone, Copy)]
struct Run {
    left: u32,
    start: u32,
    end: u32,
}

trait Matcher: Send {
    /// Appends runs for the rows of `left` from `from` on, and gives the row before which all
    /// have had all their runs. The next call starts there, or at 0 of the next batch.
    fn advance(&mut self, left: &Batch, from: usize, runs: &mut Vec<Run>) -> Result<usize>;

    /// The columns that the last runs point into.
    fn right(&self) -> &[Vec<Id>];

    /// The least first key that a later left row could match, or `None` if none can.
    fn floor(&self) -> Option<Id> {
        Some(Id::NONE)
    }
}

pub(crate) fn prepare(
    plan: &Plan,
    join: &Join,
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<Source> {
    let shape = Arc::new(Shape::new(plan, join));
    match join.method {
        Method::Merge => merge::prepare(plan, shape, demand, context),
        Method::Hash => hash::prepare(plan, join, shape, demand, context),
    }
}
