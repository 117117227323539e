//! The selectivity paper's heuristics that need no summary (section 3.3). The paper gives the
//! rankings of variable counting and no numbers, so the eighths here are ours.

use triplet_index::Role;

use super::pairwise::{Heuristic, Pairwise, shared_terms};
use super::{Estimate, Estimator};
use crate::component::Component;
use crate::topology::Topology;
use crate::{Pattern, Result, Slot};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Counting {
    /// Variable counting.
    Vc,
    /// The same, but a constant predicate in common is no join.
    Vcp,
    /// Patterns by the exact count of each constant, and joins as `Vc`.
    Gsh,
}

impl Estimator for Counting {
    fn name(&self) -> &str {
        ["vc", "vcp", "gsh"][*self as usize]
    }

    fn serves(&self, component: &Component<'_>) -> bool {
        let mut slots = component.patterns.iter().flat_map(|pattern| pattern.triple);
        *self != Self::Gsh || slots.any(|slot| slot.atom().is_some())
    }

    fn open<'a>(
        &'a self,
        component: &'a Component<'a>,
        topology: &'a Topology,
    ) -> Result<Box<dyn Estimate + 'a>> {
        let triples = component.statistics.totals().quads.max(1) as f64;
        let judge = |pattern: &Pattern| {
            if *self != Self::Gsh {
                // A rank is no share of the triples. As an exponent it gives rows of a fair size.
                return Ok((by_variables(pattern), triples.powf(by_variables(pattern))));
            }
            let mut selectivity = 1.0;
            for role in Role::TRIPLE.into_iter().filter(|&role| pattern.atom(role).is_some()) {
                let alone = Role::TRIPLE.map(|it| pattern.atom(it).filter(|_| it == role));
                selectivity *= component.statistics.pattern_size(alone)? as f64 / triples;
            }
            Ok((selectivity, selectivity * triples))
        };
        let judged = component.patterns.iter().map(judge).collect::<Result<_>>()?;
        let counted = Counted { kind: *self, patterns: component.patterns, judged };
        Ok(Box::new(Pairwise::new(counted, topology)))
    }
}

/// A constant subject is more selective than a constant object, and that than a predicate.
fn by_variables(pattern: &Pattern) -> f64 {
    let weights = pattern.triple.iter().zip([4.0, 1.0, 2.0]);
    let open = weights.filter(|(slot, _)| slot.var().is_some()).map(|(_, weight)| weight);
    (1.0 + open.sum::<f64>()) / 8.0
}

/// A join on a constant is more selective than any on a variable. Among either, one in a predicate
/// is the most selective, and then one of two subjects.
fn by_join(slot: Slot, roles: [Role; 2]) -> f64 {
    let eighths = match roles {
        [Role::Predicate, _] | [_, Role::Predicate] => 5.0,
        [Role::Subject, Role::Subject] => 6.0,
        _ => 7.0,
    };
    (if slot.atom().is_some() { eighths - 3.0 } else { eighths }) / 8.0
}

struct Counted<'a> {
    kind: Counting,
    patterns: &'a [Pattern],
    /// The selectivity and the rows of each.
    judged: Vec<(f64, f64)>,
}

impl Heuristic for Counted<'_> {
    fn pattern(&self, part: usize) -> f64 {
        self.judged[part].0
    }

    fn joined(&self, [a, b]: [usize; 2]) -> Result<f64> {
        let counts = |&(slot, roles): &(Slot, [Role; 2])| {
            self.kind != Counting::Vcp || slot.var().is_some() || roles != [Role::Predicate; 2]
        };
        let joins = shared_terms(&self.patterns[a], &self.patterns[b]).filter(counts);
        Ok(joins.map(|(slot, roles)| by_join(slot, roles)).product())
    }

    fn rows(&self, part: usize) -> f64 {
        self.judged[part].1
    }

    fn joined_rows(&self, pair: [usize; 2]) -> Result<f64> {
        Ok(self.rows(pair[0]).min(self.rows(pair[1])) * self.joined(pair)?)
    }
}
