//! Join orders and join methods chosen by their expected cost.

mod build;
mod exhaustive;
mod greedy;
mod space;

pub(crate) use build::Binder;
pub(crate) use space::Space;

use super::Want;
use crate::estimate::pairs::Pairs;
use crate::group::Group;
use crate::topology::Topology;
use crate::{Plan, Result};

/// One step of a search, in the nanoseconds of [`Cost`](crate::plan::Cost).
const STEP: f64 = 250.0;
/// The most steps that an exhaustive search takes.
const MOST_STEPS: f64 = 40_000.0;

/// A greedy plan, improved by an exhaustive search that may cost a twentieth of what that plan does.
pub(crate) fn plan(group: &Group<'_>, want: Want, binder: &mut Binder<'_>) -> Result<Plan> {
    let topology = Topology::of(group);
    let mut estimate = Pairs::new(group, &topology);
    let mut space = Space::new(group, &topology, &mut estimate, want)?;
    let first = greedy::search(&mut space)?;
    let steps = (space.score(first) / 20.0 / STEP).min(MOST_STEPS);
    let best = exhaustive::search(&mut space, first, steps as usize)?;
    space.build(best.unwrap_or(first), binder)
}
