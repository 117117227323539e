//! The selectivity paper's probabilistic framework (section 5), which is also ARQo's SEI and QPI.

use oxrdf::NamedNode;
use triplet_dictionary::Id;
use triplet_index::Role;
use triplet_statistics::Summary;

use super::pairwise::{Heuristic, Pairwise, shared_terms};
use super::{Estimate, Estimator};
use crate::component::Component;
use crate::topology::Topology;
use crate::{Pattern, Result, UnknownPlanner};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Variant {
    Pf,
    /// With no lower limit.
    Pfn,
    /// A join is weighed with its more selective pattern, and a constant predicate is no join.
    Pfj,
}

/// What the summary is made from.
pub(super) struct Source {
    share: f64,
    /// Predicates that have no histogram and no join sizes.
    excluded: Vec<NamedNode>,
}

impl Default for Source {
    fn default() -> Self {
        Self { share: 1.0, excluded: Vec::new() }
    }
}

impl Source {
    /// From options such as `sample=10%,exclude=<iri>`.
    pub(super) fn parse(mut options: &str) -> std::result::Result<Self, UnknownPlanner> {
        let mut source = Self::default();
        while !options.is_empty() {
            // A comma between angle brackets is part of an IRI.
            let mut is_inside = false;
            let ends = |letter| {
                is_inside = letter == '<' || is_inside && letter != '>';
                letter == ',' && !is_inside
            };
            let (option, rest) = options.split_once(ends).unwrap_or((options, ""));
            let (key, value) = option.split_once('=').unwrap_or((option, ""));
            let malformed = |expected| UnknownPlanner::malformed(option.trim(), expected);
            match key.trim().to_ascii_lowercase().as_str() {
                "sample" => {
                    let percent = value.trim().strip_suffix('%').and_then(|it| it.parse().ok());
                    let share = percent.map(|percent: f64| percent / 100.0);
                    source.share = share
                        .filter(|&share| share > 0.0 && share <= 1.0)
                        .ok_or_else(|| malformed("a sample is above 0% and at most 100%"))?;
                }
                "exclude" => source.excluded.push(
                    (value.trim().parse())
                        .map_err(|_| malformed("a predicate is an absolute IRI in <brackets>"))?,
                ),
                _ => return Err(UnknownPlanner::new("option", key.trim(), &["sample", "exclude"])),
            }
            options = rest.trim();
        }
        Ok(source)
    }
}

pub(super) struct Probabilistic(pub(super) Variant, pub(super) Source);

impl Estimator for Probabilistic {
    fn name(&self) -> &str {
        ["pf", "pfn", "pfj"][self.0 as usize]
    }

    fn serves(&self, component: &Component<'_>) -> bool {
        component.patterns.iter().any(|pattern| pattern.atom(Role::Predicate).is_some())
    }

    fn open<'a>(
        &'a self,
        component: &'a Component<'a>,
        topology: &'a Topology,
    ) -> Result<Box<dyn Estimate + 'a>> {
        let statistics = component.statistics;
        let mut excluded = Vec::new();
        for predicate in &self.1.excluded {
            excluded.extend(statistics.snapshot().id(predicate.as_ref().into())?);
        }
        let mut framework = Framework {
            variant: self.0,
            component,
            summary: statistics.summary(self.1.share),
            excluded,
            triples: statistics.totals().quads.max(1) as f64,
            components: Vec::new(),
        };
        let components = component.patterns.iter().map(|pattern| framework.components_of(pattern));
        framework.components = components.collect::<Result<_>>()?;
        Ok(Box::new(Pairwise::new(framework, topology)))
    }
}

struct Framework<'a> {
    variant: Variant,
    component: &'a Component<'a>,
    summary: Summary<'a>,
    excluded: Vec<Id>,
    triples: f64,
    /// For each pattern, the selectivities of its subject, predicate and object.
    components: Vec<[f64; 3]>,
}

impl Framework<'_> {
    fn components_of(&self, pattern: &Pattern) -> Result<[f64; 3]> {
        let statistics = self.component.statistics;
        let [subject, predicate, object] = pattern.triple.map(|slot| slot.atom());
        let of_subject = subject.map_or(1.0, |_| 1.0 / statistics.totals().subjects.max(1) as f64);
        let triples = predicate.map_or(Ok(self.triples), |it| self.summary.triples(it))?;
        // Equation 1.
        let of_object = match (predicate, object) {
            (Some(predicate), Some(object)) if !self.excluded.contains(&predicate) => {
                self.summary.class_share(predicate, object)?
            }
            (None, Some(object)) => {
                let mut all = statistics.snapshot().predicates()?;
                all.retain(|predicate| !self.excluded.contains(predicate));
                let mut shares = all.into_iter().map(|it| self.summary.class_share(it, object));
                shares.try_fold(0.0, |sum, share| share.map(|share| sum + share))?
            }
            _ => 1.0,
        };
        Ok([of_subject, triples / self.triples, of_object].map(|share| share.min(1.0)))
    }

    /// No less than the selectivity of one match of so many patterns, but for `pfn`.
    fn limited(&self, selectivity: f64, patterns: i32) -> f64 {
        let least = if self.variant == Variant::Pfn { 0.0 } else { self.triples.powi(-patterns) };
        selectivity.max(least)
    }

    /// Equations 2 and 3, for the most selective of the variables that the patterns share.
    fn join(&self, pair: [usize; 2]) -> Result<f64> {
        let [a, b] = pair.map(|part| &self.component.patterns[part]);
        let [here, there] = pair.map(|part| self.components[part]);
        let totals = self.component.statistics.totals();
        let mut least = here[1] * there[1];
        for (_, roles) in shared_terms(a, b).filter(|(slot, _)| slot.var().is_some()) {
            let side = |pattern: &Pattern, role| {
                let predicate = pattern.atom(Role::Predicate)?;
                (!self.excluded.contains(&predicate)).then_some((predicate, role))
            };
            least = least.min(match side(a, roles[0]).zip(side(b, roles[1])) {
                Some((left, right)) => self.summary.join_size(left, right)? / self.triples.powi(2),
                // The summary has no entry, so triples are taken to spread evenly over atoms.
                None => {
                    let atoms = [totals.subjects, totals.predicates, totals.objects];
                    let spread = atoms[roles[0] as usize].max(atoms[roles[1] as usize]);
                    here[1] * there[1] / spread.max(1) as f64
                }
            });
        }
        Ok(self.limited(least * here[0] * here[2] * there[0] * there[2], 2))
    }
}

impl Heuristic for Framework<'_> {
    fn pattern(&self, part: usize) -> f64 {
        self.limited(self.components[part].iter().product(), 1)
    }

    fn joined(&self, pair: [usize; 2]) -> Result<f64> {
        if self.variant != Variant::Pfj {
            return self.join(pair);
        }
        let [a, b] = pair.map(|part| &self.component.patterns[part]);
        if shared_terms(a, b).all(|(slot, at)| slot.atom().is_some() && at == [Role::Predicate; 2])
        {
            return Ok(1.0);
        }
        Ok(self.join(pair)? * self.pattern(pair[0]).min(self.pattern(pair[1])))
    }

    fn rows(&self, part: usize) -> f64 {
        self.pattern(part) * self.triples
    }

    fn joined_rows(&self, pair: [usize; 2]) -> Result<f64> {
        Ok(self.join(pair)? * self.triples.powi(2))
    }
}
