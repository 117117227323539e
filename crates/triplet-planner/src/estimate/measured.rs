//! The estimates of `auto`: those from pairs of predicates, corrected by samples of the joins that
//! a plan would make. Samples see what no summary does: how constants and several predicates go
//! together, within a star and along a chain.

use hashbrown::HashMap;

use super::Estimate;
use super::pairs::Pairs;
use super::sample::Sample;
use crate::Result;
use crate::group::Group;
use crate::parts::Parts;
use crate::topology::Topology;

/// The fewest and the most rows in a sample.
const SAMPLE_ROWS: [usize; 2] = [12, 192];

pub(crate) struct Measured<'a> {
    group: &'a Group<'a>,
    topology: &'a Topology,
    pairs: Pairs<'a>,
    samples: HashMap<Parts, Sample>,
    /// Sets that were measured, the largest first, with what their estimate must be multiplied by.
    corrections: Vec<(Parts, f64)>,
    lookups: usize,
}

impl<'a> Measured<'a> {
    pub(crate) fn new(group: &'a Group<'a>, topology: &'a Topology) -> Self {
        let pairs = Pairs::new(group, topology);
        Self {
            group,
            topology,
            pairs,
            samples: HashMap::new(),
            corrections: Vec::new(),
            lookups: 0,
        }
    }

    /// Measures `joins`, which come before those that contain them, within about `lookups` in all.
    /// Says whether any turned out so unlike its estimate that another plan may be better.
    pub(crate) fn measure(&mut self, joins: &[Parts], lookups: usize) -> Result<bool> {
        let patterns: Parts = (0..self.group.patterns.len()).collect();
        let mut open: Vec<Parts> = joins.iter().map(|&parts| parts & patterns).collect();
        open.retain(|parts| parts.len() > 1 && !self.samples.contains_key(parts));
        // Two lookups for each row of each sample, and as many again left for later rounds.
        let rows =
            (lookups.saturating_sub(self.lookups) / (3 * open.len() + 1)).min(SAMPLE_ROWS[1]);
        let mut is_surprising = false;
        for parts in open.into_iter().filter(|_| rows >= SAMPLE_ROWS[0]) {
            let expected = self.rows(parts)?;
            self.draw(parts, rows)?;
            let ratio = self.rows(parts)?.max(1.0) / expected.max(1.0);
            is_surprising |= !(0.7..1.4).contains(&ratio);
        }
        Ok(is_surprising)
    }

    /// Samples a set by adding its patterns to the best sample of a subset, or else to nothing.
    fn draw(&mut self, parts: Parts, rows: usize) -> Result<()> {
        let known = self
            .corrections
            .iter()
            .map(|&(known, _)| known)
            .find(|&known| (known - parts).is_empty());
        let mut have = known.unwrap_or_default();
        let mut sample = self.samples.get(&have).cloned().unwrap_or_else(Sample::unit);
        while sample.len > 0 {
            let is_next =
                |&part: &usize| have.is_empty() || self.topology.neighbours[part].meets(&have);
            let next = (parts - have).iter().filter(is_next);
            let Some(part) =
                next.min_by(|&a, &b| self.group.rows(a).total_cmp(&self.group.rows(b)))
            else {
                break;
            };
            have = have.with(part);
            if let Some(drawn) = self.samples.get(&have) {
                sample = drawn.clone();
                continue;
            }
            let joined = sample.join(self.group, part, rows)?;
            self.lookups += sample.len + joined.len;
            if have.len() > 1 {
                // Finding no row says only that there are fewer than one would have stood for.
                let at_most = if joined.weight > 1.0 { joined.weight / 2.0 } else { 1e-3 };
                let found = if joined.len > 0 {
                    joined.len as f64 * joined.weight
                } else {
                    self.rows(have)?.min(at_most)
                };
                let place = self.corrections.partition_point(|(other, _)| other.len() > have.len());
                self.corrections.insert(place, (have, found / self.pairs.rows(have)?));
            }
            self.samples.insert(have, joined.clone());
            sample = joined;
        }
        Ok(())
    }

    pub(crate) fn summary(&self) -> Option<String> {
        let count = self.corrections.len();
        (count > 0).then(|| format!("{count} joins measured with {} lookups", self.lookups))
    }
}

impl Estimate for Measured<'_> {
    fn rows(&mut self, parts: Parts) -> Result<f64> {
        let (mut rows, mut covered) = (self.pairs.rows(parts)?, Parts::default());
        // Sets that share no more than one part share no join, so their corrections are independent.
        for &(known, factor) in &self.corrections {
            if (known - parts).is_empty() && (known & covered).len() <= 1 {
                (rows, covered) = (rows * factor, covered | known);
            }
        }
        Ok(rows.clamp(1e-3, 1e30))
    }
}
