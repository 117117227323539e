//! `auto`: every join method, chosen by cost, with effort in proportion to what the query will take.
//!
//! A greedy plan comes first, and for a selective lookup that is all the search. Its joins are
//! measured on samples from the index, and if they surprise, the query is planned again. The dearer
//! the plan, the larger the samples, and the more steps an exhaustive search may take.

use super::costed::{Methods, Space, exhaustive, greedy};
use super::{Search, Want};
use crate::estimate::measured::Measured;
use crate::explain::Trace;
use crate::group::Group;
use crate::topology::Topology;
use crate::{Plan, Result};

/// The share of a plan's cost that may go into searching for a better one, and into measuring.
const EFFORT: f64 = 0.04;
/// What pricing one join and making one lookup for a sample cost, in the units of a plan's cost.
const STEP: f64 = 300.0;
const LOOKUP: f64 = 300.0;
const MOST_STEPS: usize = 30_000;
const MOST_ROUNDS: usize = 8;
/// The lookups for each part that a plan may spend however cheap it looks, since the estimates
/// that make it look cheap are what is in doubt.
const LEAST_LOOKUPS: f64 = 45.0;

pub(crate) struct Auto;

impl Search for Auto {
    fn plan(&self, group: &Group<'_>, want: Want, trace: Option<&mut Trace>) -> Result<Plan> {
        let topology = Topology::of(group);
        let mut estimate = Measured::new(group, &topology);
        let (mut steps, mut round) = (0, 0);
        loop {
            let mut space = Space::new(group, &topology, &mut estimate, want, Methods::All)?;
            let first = greedy::search(&mut space)?;
            let allowed = ((EFFORT * space.score(first) / STEP) as usize).min(MOST_STEPS);
            let exhaustive =
                exhaustive::search(&mut space, first, allowed.saturating_sub(steps / 2))?;
            let best = exhaustive.unwrap_or(first);
            // The way to join two parts follows from their sizes, which are exact.
            let least = if group.len() > 2 { LEAST_LOOKUPS * group.len() as f64 } else { 0.0 };
            let (joins, lookups) = (space.joins(best), least + EFFORT * space.score(best) / LOOKUP);
            let plan = space.build(best)?;
            (steps, round) = (steps + space.steps, round + 1);
            if round < MOST_ROUNDS && estimate.measure(&joins, lookups as usize)? {
                continue;
            }
            if let Some(trace) = trace {
                trace.steps = steps;
                trace.notes.push(String::from(if exhaustive.is_some() {
                    "exhaustive"
                } else {
                    "greedy"
                }));
                trace.notes.extend(estimate.summary());
            }
            return Ok(plan);
        }
    }

    fn takes_any_part(&self) -> bool {
        true
    }
}
