//! `cs`: stars on a subject by characteristic sets, as the LDBC report on choke points describes it.

use hashbrown::HashMap;
use triplet_index::Role;

use super::stars::{Star, join_rows};
use super::{Estimate, Estimator};
use crate::component::Component;
use crate::parts::Parts;
use crate::topology::{Junction, Topology};
use crate::{Result, Var};

pub(super) struct CharacteristicSets;

impl Estimator for CharacteristicSets {
    fn name(&self) -> &str {
        "cs"
    }

    fn open<'a>(
        &'a self,
        component: &'a Component<'a>,
        topology: &'a Topology,
    ) -> Result<Box<dyn Estimate + 'a>> {
        let widest = |junction: &Junction| {
            let is_leg = |&part: &usize| {
                let pattern = &component.patterns[part];
                pattern.var(Role::Subject) == Some(junction.var)
                    && pattern.atom(Role::Predicate).is_some()
            };
            (junction.var, junction.parts.iter().filter(is_leg).collect())
        };
        let widest = topology.junctions.iter().map(widest).collect();
        Ok(Box::new(Covering { component, topology, widest, known: HashMap::new() }))
    }
}

struct Covering<'a> {
    component: &'a Component<'a>,
    topology: &'a Topology,
    /// For each variable, the patterns that have it as subject and a constant predicate.
    widest: Vec<(Var, Parts)>,
    known: HashMap<Parts, Star>,
}

impl Covering<'_> {
    /// Of several constant objects only the most selective counts, since they tend to go together.
    fn star(&self, centre: Var, parts: Parts) -> Result<Star> {
        let component = self.component;
        let predicates =
            parts.iter().filter_map(|part| component.patterns[part].atom(Role::Predicate));
        let size = component.statistics.star_size(&Vec::from_iter(predicates))?;
        let sizes = parts.iter().map(|part| component.sizes[part]);
        let shares = sizes.filter_map(|size| Some(size.rows / size.predicate?.triples as f64));
        let rows = size.rows * shares.fold(1.0, f64::min);
        Ok(Star { centre, parts, rows, centres: size.subjects.min(rows) })
    }
}

impl Estimate for Covering<'_> {
    fn rows(&mut self, parts: Parts) -> Result<f64> {
        let mut stars = Vec::new();
        for &(centre, widest) in &self.widest {
            let legs = widest & parts;
            if legs.len() > 1 {
                let known = self.known.get(&legs).copied();
                let star = known.map_or_else(|| self.star(centre, legs), Ok)?;
                self.known.insert(legs, star);
                stars.push(star);
            }
        }
        Ok(join_rows(self.component, self.topology, parts, &stars))
    }
}
