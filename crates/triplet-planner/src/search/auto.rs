//! `auto`: every join method, chosen by cost, with effort in proportion to what the query will take.
//!
//! A greedy plan comes first, each of whose joins is measured on a small sample from the index. For
//! a selective query that is all. A dearer one gets larger samples and an exhaustive search, which
//! is repeated while the measurements of its best plan surprise.

use super::costed::{Methods, Space, exhaustive, greedy};
use super::{Requirement, Search};
use crate::component::Component;
use crate::estimate::measured::{Allowance, Measured};
use crate::topology::Topology;
use crate::trace::Trace;
use crate::{Plan, Result};

/// The steps of an exhaustive search that a plan may take for each unit of its cost, and at most.
const STEPS_BY_COST: f64 = 1.5e-4;
const MOST_STEPS: usize = 30_000;
const MOST_ROUNDS: usize = 5;
/// The fewest and the most rows in a sample.
const SAMPLE_ROWS: [usize; 2] = [10, 192];
/// The lookups for each part that a plan may spend however cheap it looks, since the estimates
/// that make it look cheap are what is in doubt.
const LEAST_LOOKUPS: f64 = 80.0;
const LOOKUPS_BY_COST: f64 = 1.2e-4;

pub(crate) struct Auto;

impl Search for Auto {
    fn plan(
        &self,
        component: &Component<'_>,
        required: Requirement,
        trace: Option<&mut Trace>,
    ) -> Result<Plan> {
        let topology = Topology::of(component);
        // The way to join two parts follows from their sizes, which are exact.
        let lookups =
            if component.len() > 2 { LEAST_LOOKUPS * component.len() as f64 } else { 0.0 };
        let allowance =
            Allowance { rows: SAMPLE_ROWS[0], lookups, lookups_by_cost: LOOKUPS_BY_COST };
        let mut estimate = Measured::new(component, &topology, allowance);
        let mut steps = 0;
        let mut round = 0;
        loop {
            let mut space =
                Space::new(component, &topology, &mut estimate, required, Methods::All)?;
            let first = greedy::search(&mut space)?;
            let affordable =
                (LOOKUPS_BY_COST * space.score(first)) as usize / (8 * component.len());
            round += 1;
            if round == 1 && affordable > 2 * SAMPLE_ROWS[0] {
                steps += space.steps;
                estimate.enlarge(affordable.min(SAMPLE_ROWS[1]));
                continue;
            }
            let allowed = ((STEPS_BY_COST * space.score(first)) as usize).min(MOST_STEPS);
            let exhaustive =
                exhaustive::search(&mut space, first, allowed.saturating_sub(steps / 2))?;
            let best = exhaustive.unwrap_or(first);
            let joins = space.joins(best);
            let cost = space.score(best);
            let plan = space.build(best)?;
            steps += space.steps;
            if round < MOST_ROUNDS && exhaustive.is_some() && estimate.measure(&joins, cost)? {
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
