//! The selectivity paper's heuristics judge one pattern or two. A search by cost needs the rows of
//! any set, which come from taking the joins of pairs to be independent.

use hashbrown::HashMap;
use triplet_index::Role;

use super::Estimate;
use crate::parts::Parts;
use crate::topology::Topology;
use crate::{Pattern, Result, Slot};

pub(super) trait Heuristic {
    /// The selectivity of a pattern, from 0 to 1.
    fn pattern(&self, part: usize) -> f64;

    /// The selectivity of two patterns that share a variable or a constant.
    fn joined(&self, pair: [usize; 2]) -> Result<f64>;

    /// The rows of a pattern.
    fn rows(&self, part: usize) -> f64;

    /// The rows of two patterns that share a variable.
    fn joined_rows(&self, pair: [usize; 2]) -> Result<f64>;
}

/// Each term that two patterns have in common, with its role in each.
pub(crate) fn shared_terms(a: &Pattern, b: &Pattern) -> impl Iterator<Item = (Slot, [Role; 2])> {
    let roles = Role::TRIPLE.into_iter().flat_map(|here| Role::TRIPLE.map(|there| [here, there]));
    roles.filter_map(|[here, there]| {
        let slot = a.triple[here as usize];
        (slot == b.triple[there as usize]).then_some((slot, [here, there]))
    })
}

pub(super) struct Pairwise<'a, H> {
    heuristic: H,
    topology: &'a Topology,
    /// For a pair, the logarithm of the share of its cross product that joins.
    links: HashMap<[usize; 2], f64>,
}

impl<'a, H: Heuristic> Pairwise<'a, H> {
    pub(super) fn new(heuristic: H, topology: &'a Topology) -> Self {
        Self { heuristic, topology, links: HashMap::new() }
    }

    fn log_rows(&self, part: usize) -> f64 {
        self.heuristic.rows(part).max(1e-3).ln()
    }
}

impl<H: Heuristic> Estimate for Pairwise<'_, H> {
    /// Of the patterns with a variable, the smallest is joined with each of the others.
    fn rows(&mut self, parts: Parts) -> Result<f64> {
        let mut pairs = Vec::new();
        for junction in &self.topology.junctions {
            let members = junction.parts & parts;
            let size = |&part: &usize| self.heuristic.rows(part);
            if let Some(first) = members.iter().min_by(|a, b| size(a).total_cmp(&size(b))) {
                pairs.extend(members.iter().filter(|&it| it != first).map(|it| [first, it]));
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        let mut rows: f64 = parts.iter().map(|part| self.log_rows(part)).sum();
        for pair in pairs {
            if !self.links.contains_key(&pair) {
                let joined = self.heuristic.joined_rows(pair)?.max(1e-3).ln();
                let share = joined - self.log_rows(pair[0]) - self.log_rows(pair[1]);
                self.links.insert(pair, share.min(0.0));
            }
            rows += self.links[&pair];
        }
        Ok(rows.exp().clamp(1e-3, 1e30))
    }

    fn weight(&mut self, part: usize, with: Option<usize>) -> Result<Option<f64>> {
        Ok(Some(match with {
            Some(other) => self.heuristic.joined([part, other])?,
            None => self.heuristic.pattern(part),
        }))
    }
}
