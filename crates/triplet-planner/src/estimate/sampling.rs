//! `sampling`: the adaptive sampling of the star groups paper (section 3.2).
//!
//! The matches of a star's first pattern are the balls of an urn. For each one drawn, the rest of
//! the star is counted in the index. Joins that are no stars come from the relational formulas.

use std::cmp::Reverse;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::stars::{Star, join_rows, shaped};
use super::urn::Urn;
use super::{Estimate, Estimator};
use crate::Result;
use crate::Var;
use crate::component::Component;
use crate::parts::Parts;
use crate::topology::{Junction, Topology};

/// The paper's `d` and `p`: the mean is within one `d`th of the truth with probability `p`.
const ACCURACY: f64 = 4.0;
const CONFIDENCE: f64 = 0.8;
/// The paper's `k`: the draws whose largest cardinality stands for that of the whole urn.
const FIRST_DRAWS: usize = 32;
/// A star that few balls match would otherwise be sampled without end.
const MOST_DRAWS: usize = 1024;
/// After so many counts in the index for one group, new stars are left to the formulas.
const MOST_LOOKUPS: usize = 100_000;
/// A broker gives larger groups to another estimator, since the lookups would not go round.
const MOST_PATTERNS: usize = 64;

pub(super) struct Sampling;

impl Estimator for Sampling {
    fn name(&self) -> &str {
        "sampling"
    }

    fn serves(&self, component: &Component<'_>) -> bool {
        component.len() <= MOST_PATTERNS
    }

    fn open<'a>(
        &'a self,
        component: &'a Component<'a>,
        topology: &'a Topology,
    ) -> Result<Box<dyn Estimate + 'a>> {
        let (urns, known) = Default::default();
        Ok(Box::new(Sampler { component, topology, urns, known, lookups: 0 }))
    }
}

/// The mean of `cardinality` over draws 0, 1, 2 and so on, and how many it took. Drawing ends when
/// the sum exceeds `α × b(n)`.
fn adaptive_mean(mut cardinality: impl FnMut(usize) -> Result<f64>) -> Result<(f64, usize)> {
    let alpha = ACCURACY * (ACCURACY + 1.0) / (1.0 - CONFIDENCE.sqrt());
    let mut sum = 0.0;
    let mut largest = 1.0_f64;
    let mut draws = 0;
    while draws < FIRST_DRAWS || sum <= alpha * largest && draws < MOST_DRAWS {
        let drawn = cardinality(draws)?;
        if draws < FIRST_DRAWS {
            largest = largest.max(drawn);
        }
        sum += drawn;
        draws += 1;
    }
    Ok((sum / draws as f64, draws))
}

struct Sampler<'a> {
    component: &'a Component<'a>,
    topology: &'a Topology,
    /// By first pattern and centre. Stars that begin alike share their draws.
    urns: HashMap<(usize, Var), Urn<'a>>,
    known: HashMap<Parts, Star>,
    lookups: usize,
}

impl Sampler<'_> {
    fn sample(&mut self, junction: &Junction, parts: Parts) -> Result<Star> {
        let component = self.component;
        let centre = junction.var;
        let mut legs: Vec<usize> = parts.iter().collect();
        legs.sort_by(|&a, &b| component.rows(a).total_cmp(&component.rows(b)));
        let urn = match self.urns.entry((legs[0], centre)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(Urn::new(component, legs[0], centre)?),
        };
        let balls = urn.balls() as f64;
        let before = urn.lookups;
        let mut cardinality = |draw| urn.cardinality(draw, &legs[1..]);
        let rows = if balls <= Urn::COUNTED as f64 {
            (0..balls as usize).map(&mut cardinality).sum::<Result<f64>>()?
        } else {
            // Finding no row says only that there are fewer than one draw stands for.
            let (mean, draws) = adaptive_mean(&mut cardinality)?;
            balls * mean.max(0.5 / draws as f64)
        };
        self.lookups += urn.lookups - before;
        Ok(Star { centre, parts, rows, centres: junction.distinct(&parts).min(rows) })
    }
}

impl Estimate for Sampler<'_> {
    /// Covers the parts with stars, from the variable that most of them have.
    fn rows(&mut self, parts: Parts) -> Result<f64> {
        let members = |junction: &Junction| (junction.parts & parts).len();
        let mut centres: Vec<_> =
            self.topology.junctions.iter().filter(|it| members(it) > 1).collect();
        centres.sort_by_cached_key(|junction| Reverse(members(junction)));
        let mut stars = Vec::new();
        let mut left = parts;
        for junction in centres {
            let legs = shaped(self.component, junction, left);
            let star = match self.known.get(&legs) {
                Some(&star) => star,
                None if legs.len() < 2 || self.lookups > MOST_LOOKUPS => continue,
                None => self.sample(junction, legs)?,
            };
            self.known.insert(legs, star);
            stars.push(star);
            left = left - legs;
        }
        Ok(join_rows(self.component, self.topology, parts, &stars))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With `d` = 4 and `p` = 0.8, α is 189.4.
    #[test]
    fn drawing_ends_when_the_sum_exceeds_alpha_times_the_largest_of_the_first() {
        assert_eq!(adaptive_mean(|_| Ok(5.0)).unwrap(), (5.0, 190));
        let every_other = |draw| Ok(if draw % 2 == 1 { 6.0 } else { 0.0 });
        assert_eq!(adaptive_mean(every_other).unwrap(), (3.0, 380));
        assert_eq!(adaptive_mean(|_| Ok(0.0)).unwrap(), (0.0, MOST_DRAWS));
    }
}
