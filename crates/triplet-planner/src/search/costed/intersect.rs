//! Multi-way intersections: several patterns that each leave only the same variable open are
//! joined in one step. That closes a cycle without first making all the paths around it.

use super::space::{Candidate, How, Methods, Space};
use crate::access::{self, Access};
use crate::parts::Parts;
use crate::physical::{Cost, Side};
use crate::topology::Junction;
use crate::{Result, Var};

impl Space<'_> {
    /// The patterns that can be intersected on `var` for the rows of `given`, the smallest first.
    pub(super) fn legs(&self, given: Parts, var: Var) -> Result<Vec<(usize, Access)>> {
        let component = self.component;
        let topology = self.topology;
        let is_given =
            |var| topology.junction(var).is_some_and(|junction| junction.certain.meets(&given));
        let mut legs = Vec::new();
        for part in topology.junction(var).into_iter().flat_map(|it| it.parts.iter()) {
            let Some(pattern) = component.patterns.get(part) else { continue };
            let mut open = pattern.occurrences().filter(|&(_, other)| !is_given(other));
            if open.next().is_some() && open.next().is_none() {
                let access = access::lookup(
                    pattern,
                    &component.sizes[part],
                    is_given,
                    Some(var),
                    component.statistics,
                )?;
                legs.extend(access.map(|it| (part, it)));
            }
        }
        legs.sort_by(|a, b| a.1.matches.total_cmp(&b.1.matches));
        Ok(legs)
    }

    /// Offers each intersection that extends `given`, which may be empty, and gives its parts.
    pub(crate) fn intersect(&mut self, given: Parts) -> Result<Vec<Parts>> {
        let topology = self.topology;
        let mut made = Vec::new();
        if self.methods != Methods::All {
            return Ok(made);
        }
        let context = topology.context(given);
        // Two patterns on their own are a merge join.
        let (reach, fewest) = if given.is_empty() { (topology.all, 3) } else { (context, 1) };
        let is_open =
            |it: &&Junction| !it.parts.meets(&given) && (it.parts & reach).len() >= fewest;
        for junction in topology.junctions.iter().filter(is_open) {
            let legs = self.legs(given, junction.var)?;
            let added: Parts = legs.iter().map(|(part, _)| *part).collect();
            if legs.len() < fewest.max(2) || !added.meets(&reach) {
                continue;
            }
            let parts = given | added;
            let count = legs.len() as f64;
            let rows = self.rows(parts)?;
            let keys: Vec<&Junction> = topology.between(given, added).collect();
            let lefts = self
                .choices(given)
                .iter()
                .copied()
                .map(Some)
                .chain(given.is_empty().then_some(None));
            for left in lefts.collect::<Vec<_>>() {
                self.steps += 1;
                let side = left.map_or(Side::UNIT, |left| self.side(left, &keys));

                let order = left.map_or(Some(junction.var), |left| self.candidates[left].order);
                let search = legs.iter().map(|(_, leg)| leg.search(order, side.keys)).sum();
                let cost = Cost::intersection(side, count, search, legs[0].1.matches, rows);
                self.offer(Candidate {
                    parts,
                    rows,
                    cost,
                    order,
                    how: How::Intersect(left, junction.var),
                });
            }
            made.push(parts);
        }
        Ok(made)
    }
}
