//! The estimates of `auto`: those from pairs of predicates, corrected by samples of the joins that
//! a plan would make. Samples see what no summary does: how constants and several predicates go
//! together, within a star and along a chain.

use hashbrown::HashMap;

use super::Estimate;
use super::pairs::Pairs;
use super::sample::{FEWEST_FOUND, Sample};
use crate::Result;
use crate::component::Component;
use crate::parts::Parts;
use crate::topology::Topology;

/// How much larger a sample is each time that it is drawn again, and how large at most.
const GROWTH: usize = 8;
const LARGEST: usize = 1024;

/// How much may be spent on samples.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    /// The rows of a sample.
    pub(crate) rows: usize,
    /// The lookups that any plan may spend, and those that each unit of its cost adds.
    pub(crate) lookups: f64,
    pub(crate) lookups_by_cost: f64,
}

struct Measurement {
    sample: Sample,
    /// The pattern that was joined last.
    last: usize,
    rows: f64,
    /// What the estimate from pairs must be multiplied by, once that has been asked.
    factor: Option<f64>,
}

pub(crate) struct Measured<'a> {
    component: &'a Component<'a>,
    topology: &'a Topology,
    pairs: Pairs<'a>,
    allowance: Allowance,
    measurements: HashMap<Parts, Measurement>,
    /// The joins among them, the largest first.
    joins: Vec<Parts>,
    lookups: usize,
}

impl<'a> Measured<'a> {
    pub(crate) fn new(
        component: &'a Component<'a>,
        topology: &'a Topology,
        allowance: Allowance,
    ) -> Self {
        let pairs = Pairs::new(component, topology);
        Self {
            component,
            topology,
            pairs,
            allowance,
            measurements: HashMap::new(),
            joins: Vec::new(),
            lookups: 0,
        }
    }

    /// Forgets what was measured, to measure it again on samples of so many rows.
    pub(crate) fn enlarge(&mut self, rows: usize) {
        self.allowance.rows = rows;
        self.allow(2 * self.component.len());
        self.measurements.clear();
        self.joins.clear();
    }

    /// Makes sure of the lookups for so many more samples, whatever has been spent.
    fn allow(&mut self, samples: usize) {
        let needed = self.lookups + 3 * self.allowance.rows * samples;
        self.allowance.lookups = self.allowance.lookups.max(needed as f64);
    }

    /// Measures the `joins` of a plan of this `cost`, which come before those that contain them.
    /// Says whether any turned out so unlike its estimate that another plan may be better.
    pub(crate) fn measure(&mut self, joins: &[Parts], cost: f64) -> Result<bool> {
        let patterns: Parts = (0..self.component.patterns.len()).collect();
        let mut is_surprising = false;
        if self.component.len() > 2 {
            self.allow(joins.len() + 1);
        }
        for parts in joins.iter().map(|&parts| parts & patterns) {
            if parts.len() < 2 || self.measurements.contains_key(&parts) {
                continue;
            }
            let expected = self.rows(parts)?;
            let mut have = self
                .joins
                .iter()
                .copied()
                .find(|&known| (known - parts).is_empty())
                .unwrap_or_default();
            loop {
                let open =
                    if have.is_empty() { parts } else { self.topology.context(have) & parts };
                let next = open
                    .iter()
                    .min_by(|&a, &b| self.component.rows(a).total_cmp(&self.component.rows(b)));
                match next {
                    Some(part) if self.draw(have, part, cost)? => have = have.with(part),
                    _ => break,
                }
            }
            is_surprising |=
                !(0.7..1.4).contains(&(self.rows(parts)?.max(1.0) / expected.max(1.0)));
        }
        Ok(is_surprising)
    }

    /// Measures the join of `have` with a pattern, if `have` has a sample and the allowance lasts.
    fn draw(&mut self, have: Parts, part: usize, cost: f64) -> Result<bool> {
        let parts = have.with(part);
        let Allowance { rows: size, lookups, lookups_by_cost } = self.allowance;
        let limit = (lookups + lookups_by_cost * cost) as usize;
        if self.measurements.contains_key(&parts) {
            return Ok(true);
        }
        let unit = Sample::unit();
        let known = self.measurements.get(&have).map(|it| (&it.sample, it.rows));
        let Some((from, before)) = known.or(have.is_empty().then_some((&unit, 1.0))) else {
            return Ok(false);
        };
        if part >= self.component.patterns.len()
            || self.lookups + 2 * from.len > limit
            || from.len == 0 && from.weight > 1.0
        {
            return Ok(false);
        }
        let mut sample = from.join(self.component, part, size)?;
        self.lookups += from.len + sample.len;
        let mut larger = GROWTH * size;
        while (sample.doubt.is_some() || sample.len < FEWEST_FOUND && sample.weight > 1.0)
            && larger <= LARGEST
            && self.lookups + 2 * larger * have.len() <= limit
        {
            let from = self.redraw(have, larger)?;
            sample = from.join(self.component, part, size)?;
            self.lookups += from.len;
            larger *= GROWTH;
        }
        let found = sample.len as f64 * sample.weight;
        let rows = match sample.doubt {
            _ if have.is_empty() => self.component.rows(part),
            Some(most) => self.pairs.guess(have, before, part)?.min(most).max(found),
            // Finding no row says only that there are fewer than one would have stood for.
            None if sample.len == 0 && sample.weight > 1.0 => {
                self.pairs.guess(have, before, part)?.min(sample.weight / 2.0)
            }
            None => found,
        };
        if sample.doubt.is_some() && sample.len > 0 {
            sample.weight = rows / sample.len as f64;
        }
        self.measurements.insert(
            parts,
            Measurement { sample, last: part, rows: rows.clamp(1e-3, 1e30), factor: None },
        );
        if !have.is_empty() {
            self.joins.insert(self.joins.partition_point(|other| other.len() > parts.len()), parts);
        }
        Ok(true)
    }

    /// A larger sample of a set that has been measured, drawn in the same order.
    fn redraw(&mut self, parts: Parts, rows: usize) -> Result<Sample> {
        let (from, last) = match self.measurements.get(&parts) {
            Some(known) if known.sample.weight <= 1.0 => return Ok(known.sample.clone()),
            Some(&Measurement { last, .. }) => (self.redraw(parts - Parts::one(last), rows)?, last),
            None => return Ok(Sample::unit()),
        };
        let sample = from.join(self.component, last, rows)?;
        self.lookups += from.len + sample.len;
        Ok(sample)
    }

    pub(crate) fn summary(&self) -> Option<String> {
        let count = self.joins.len();
        (count > 0).then(|| format!("{count} joins measured with {} lookups", self.lookups))
    }
}

impl Estimate for Measured<'_> {
    fn rows(&mut self, parts: Parts) -> Result<f64> {
        if let Some(known) = self.measurements.get(&parts) {
            return Ok(known.rows);
        }
        let mut rows = self.pairs.rows(parts)?;
        let mut covered = Parts::default();
        // Sets that share no more than one part share no join, so their corrections are independent.
        for &join in &self.joins {
            if (join - parts).is_empty()
                && (join & covered).len() <= 1
                && let Some(known) = self.measurements.get_mut(&join)
            {
                let factor = known
                    .factor
                    .map_or_else(|| self.pairs.rows(join).map(|it| known.rows / it), Ok)?;
                known.factor = Some(factor);
                rows *= factor;
                covered = covered | join;
            }
        }
        Ok(rows.clamp(1e-3, 1e30))
    }

    fn guess(&mut self, parts: Parts, rows: f64, part: usize) -> Result<f64> {
        self.pairs.guess(parts, rows, part)
    }

    fn examine(&mut self, parts: Parts, part: usize, cost: f64) -> Result<()> {
        if let (Some(first), 1) = (parts.iter().next(), parts.len()) {
            self.draw(Parts::default(), first, cost)?;
        }
        self.draw(parts, part, cost).map(drop)
    }
}
