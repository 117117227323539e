//! `annealing`: the optimiser of the star groups paper (section 3.3).
//!
//! Each stage makes a random plan and walks from it by random transformations. A step to a dearer
//! plan is taken less often as the temperature falls. The cheapest plan of all stages wins.

mod generate;
mod price;
mod transform;
mod tree;

use fastrand::Rng;

use self::price::Prices;
use self::tree::Tree;
use super::{Requirement, Search};
use crate::component::Component;
use crate::estimate::{Broker, shaped};
use crate::parts::Parts;
use crate::topology::Topology;
use crate::trace::Trace;
use crate::{Plan, Result};

/// The paper's settings: the first temperature, and the transformations in a stage.
const TEMPERATURE: usize = 700;
const ITERATIONS: usize = 20;
/// The paper's largest queries. Beyond them, stages grow fewer as each grows dearer.
const FULL_SEARCH: usize = 25;

pub(crate) struct Annealing {
    pub(crate) seed: u64,
    pub(crate) broker: Broker,
}

/// One for each degree, unless so many patterns have few orders or take too long to price.
fn stages(patterns: usize) -> usize {
    let orders = (1..=patterns.min(6)).product::<usize>();
    let affordable = TEMPERATURE * FULL_SEARCH.pow(2) / patterns.max(FULL_SEARCH).pow(2);
    orders.min(affordable).max(2)
}

/// The chance of moving to another plan. It goes by the ratio of the costs, so that it means the
/// same in a store of any size.
fn acceptance(cost: f64, next: f64, temperature: f64) -> f64 {
    (cost / next).powf(TEMPERATURE as f64 / temperature).min(1.0)
}

impl Search for Annealing {
    fn plan(
        &self,
        component: &Component<'_>,
        _: Requirement,
        trace: Option<&mut Trace>,
    ) -> Result<Plan> {
        let topology = Topology::of(component);
        let estimator = self.broker.pick(component);
        let mut estimate = estimator.open(component, &topology)?;
        let mut prices = Prices::new(&mut *estimate);
        let mut rng = Rng::with_seed(self.seed);
        let stages = stages(component.len());
        let nothing = Parts::default();
        let mut best = (f64::INFINITY, Tree::Pattern(0), 0);
        let mut steps = 0;
        for stage in 0..stages {
            let temperature = (TEMPERATURE * (stages - stage)) as f64 / stages as f64;
            let mut tree = match stage % 2 {
                0 => generate::linear(&topology, &mut prices, &mut rng)?,
                _ => generate::bushy(component, &topology, &mut rng),
            };
            let mut cost = f64::INFINITY;
            for iteration in 0..=ITERATIONS {
                let next = match iteration {
                    0 => Some(tree.clone()),
                    _ => transformed(&tree, component, &topology, &mut rng),
                };
                let Some(next) = next else { continue };
                let price = prices.cost(&next, nothing)?;
                steps += 1;
                if price < best.0 {
                    best = (price, next.clone(), stage + 1);
                }
                if rng.f64() < acceptance(cost, price, temperature) {
                    tree = next;
                    cost = price;
                }
            }
        }
        let (cost, tree, stage) = best;
        if let Some(trace) = trace {
            trace.steps = steps;
            trace.notes.extend([
                format!("estimator {}", estimator.name()),
                format!("seed {}", self.seed),
                tree.to_string(),
                format!("cost {cost:.0}, found in stage {stage} of {stages}"),
            ]);
        }
        prices.build(component, &tree, None, nothing)
    }
}

/// Draws a join and a transformation of it, and applies that with its probability.
fn transformed(
    tree: &Tree,
    component: &Component<'_>,
    topology: &Topology,
    rng: &mut Rng,
) -> Option<Tree> {
    let is_star = |parts: Parts| {
        let mut centres = topology.junctions.iter().filter(|it| (parts - it.parts).is_empty());
        centres.any(|junction| shaped(component, junction, parts) == parts)
    };
    let place = rng.usize(..tree.leaves().max(2) - 1);
    let changed = tree.edit(place, false, |join, in_star| {
        let (probability, changed) = rng.choice(transform::options(join, in_star, is_star))?;
        (rng.f64() < probability).then_some(changed)
    });
    // Distributivity could double the tree again and again.
    changed.filter(|tree| tree.leaves() <= 2 * component.len())
}
