//! Estimates from exact pattern sizes and the join sizes of pairs of predicates.

use hashbrown::HashMap;
use triplet_index::Role;

use super::{Estimate, Estimator};
use crate::collapse::Link;
use crate::component::Component;
use crate::parts::Parts;
use crate::topology::Topology;
use crate::{Result, Var};

/// A link that closes a cycle is seldom independent of the others, and counts for only this much.
const CLOSING: f64 = 0.6;

pub(crate) struct PairSizes;

impl Estimator for PairSizes {
    fn name(&self) -> &str {
        "pairs"
    }

    fn open<'a>(
        &'a self,
        component: &'a Component<'a>,
        topology: &'a Topology,
    ) -> Result<Box<dyn Estimate + 'a>> {
        Ok(Box::new(Pairs::new(component, topology)))
    }
}

/// Of the parts that share a variable, the one with the fewest atoms for it is joined with each of
/// the others, and these joins are taken to be independent.
pub(crate) struct Pairs<'a> {
    component: &'a Component<'a>,
    topology: &'a Topology,
    /// Natural logarithms, since a product over hundreds of parts overflows.
    rows: Vec<f64>,
    selectivities: HashMap<(usize, usize, Var), f64>,
    links: Vec<(f64, usize, usize)>,
    roots: Vec<usize>,
}

impl<'a> Pairs<'a> {
    pub(crate) fn new(component: &'a Component<'a>, topology: &'a Topology) -> Self {
        let rows = (0..component.len()).map(|part| component.rows(part).max(1e-3).ln()).collect();
        Self {
            component,
            topology,
            rows,
            selectivities: HashMap::new(),
            links: Vec::new(),
            roots: Vec::new(),
        }
    }

    fn log_selectivity(&mut self, [a, b]: [usize; 2], var: Var, spread: f64) -> Result<f64> {
        if let Some(&known) = self.selectivities.get(&(a, b, var)) {
            return Ok(known);
        }
        let selectivity = self.selectivity([a, b], var, spread)?.max(1e-18).ln();
        self.selectivities.insert((a, b, var), selectivity);
        Ok(selectivity)
    }

    /// The share of all pairs of rows of two parts that agree on `var`, for which the second has
    /// `spread` atoms and the first no more.
    fn selectivity(&self, patterns: [usize; 2], var: Var, spread: f64) -> Result<f64> {
        let component = self.component;
        let role = |part: usize| {
            let pattern =
                component.patterns.get(part).filter(|it| it.atom(Role::Predicate).is_some())?;
            pattern.role_of(var).filter(|&role| role != Role::Graph)
        };
        let Some((here, there)) = role(patterns[0]).zip(role(patterns[1])) else {
            return Ok(1.0 / spread);
        };
        let [a, b] = patterns.map(|part| &component.sizes[part]);
        let counted = component.link_rows(&Link { patterns, var, roles: [here, there] })?
            / (a.rows * b.rows).max(1.0);
        let is_whole = |size: &crate::cardinality::PatternSize| {
            size.predicate.is_some_and(|it| it.triples as f64 == size.rows)
        };
        // The counts are of whole predicates. A query asks for the part of one that does join, so
        // the truth is between an even share of their join and a match for every atom.
        Ok(if is_whole(a) && is_whole(b) || counted == 0.0 {
            counted
        } else {
            counted.max(counted.powf(0.25) / spread.powf(0.75))
        })
    }
}

impl Estimate for Pairs<'_> {
    fn guess(&mut self, parts: Parts, rows: f64, part: usize) -> Result<f64> {
        let mut sum = 0.0;
        let mut least = 0.0f64;
        for column in &self.component.columns[part] {
            let members = self.topology.junction(column.var).map_or(&[][..], |it| &it.spreads);
            let Some(&(other, spread)) = members.iter().find(|(other, _)| parts.has(*other)) else {
                continue;
            };
            let pair = if spread <= column.distinct { [other, part] } else { [part, other] };
            let selectivity =
                self.log_selectivity(pair, column.var, spread.max(column.distinct))?;
            sum += selectivity;
            least = least.min(selectivity);
        }
        Ok((rows * (self.rows[part] + least + CLOSING * (sum - least)).exp()).clamp(1e-3, 1e30))
    }

    fn rows(&mut self, parts: Parts) -> Result<f64> {
        let mut rows: f64 = parts.iter().map(|part| self.rows[part]).sum();
        self.links.clear();
        for junction in self.topology.junctions.iter().filter(|it| it.parts.meets(&parts)) {
            let mut members = junction.spreads.iter().filter(|(part, _)| parts.has(*part));
            let Some(&(first, _)) = members.next() else { continue };
            for &(part, spread) in members {
                let selectivity = self.log_selectivity([first, part], junction.var, spread)?;
                self.links.push((selectivity, first, part));
            }
        }
        self.links.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.roots.clear();
        self.roots.extend(0..self.component.len());
        for &(selectivity, a, b) in &self.links {
            let [a, b] = [a, b].map(|mut part| {
                while self.roots[part] != part {
                    self.roots[part] = self.roots[self.roots[part]];
                    part = self.roots[part];
                }
                part
            });
            rows += if a == b { selectivity * CLOSING } else { selectivity };
            self.roots[a] = b;
        }
        Ok(rows.exp().clamp(1e-30, 1e30))
    }
}
