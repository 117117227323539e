//! Joins. A [`Matcher`] finds the right rows that have each left row's key, and one operator turns
//! those into the rows of the join, whatever the method.

mod bind;
mod each_row;
mod hash;
mod intersect;
mod lookup;
mod merge;
mod operator;
mod pairs;
mod shape;
mod table;
mod walk;
mod window;

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::Plan;
use triplet_planner::plan::{Join, JoinKind, Method, Step};

pub(crate) use self::bind::Outer;
use self::intersect::Intersection;
use self::lookup::Lookup;
use self::walk::{Walk, Walker};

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
    let right = &plan.inputs[1];
    match (join.method, &right.step) {
        (Method::Merge, _) => merge::prepare(plan, shape, demands(plan, join, demand), context),
        (Method::Bind(tag), _) => bind::prepare(plan, join, tag, shape, demand, context),
        (Method::Lookup, Step::Scan(pattern, bucket)) => {
            let lookup = Lookup::new(right, pattern, *bucket, &join.keys, &context.snapshot)?;
            each_row::prepare(plan, shape, demand, context, move || Ok(lookup.clone()))
        }
        (Method::Lookup, Step::Walk(path)) => {
            let walk = Walk::new(right, path, &join.keys, context)?;
            each_row::prepare(plan, shape, demand, context, move || Ok(Walker::new(&walk)))
        }
        (Method::Intersect(_), _) => {
            let leg = |plan: &Plan| match &plan.step {
                Step::Scan(pattern, bucket) => {
                    Some(Lookup::new(plan, pattern, *bucket, &join.keys, &context.snapshot))
                }
                _ => None,
            };
            let all =
                Intersection::new(plan.inputs[1..].iter().filter_map(leg).collect::<Result<_>>()?);
            each_row::prepare(plan, shape, demand, context, move || Ok(all.clone()))
        }
        _ => hash::prepare(plan, join, shape, demand, context),
    }
}

/// What a join can ask of its inputs. A right row that is left out must not bring back a left row,
/// unless that is discarded too.
fn demands(plan: &Plan, join: &Join, demand: &Demand) -> [Demand; 2] {
    let (left, right) = (&plan.inputs[0], &plan.inputs[1]);
    let is_safe = |var| join.kind == JoinKind::Inner || left.binds(var);
    [demand.of(left), demand.on(|var| right.binds(var) && is_safe(var))]
}
