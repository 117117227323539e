//! The rows of a join in which the sizes of some stars are known.

use triplet_index::Role;

use crate::Var;
use crate::component::Component;
use crate::parts::Parts;
use crate::topology::{Junction, Topology};

/// Patterns that all have one variable.
#[derive(Debug, Clone, Copy)]
pub(super) struct Star {
    pub(super) centre: Var,
    pub(super) parts: Parts,
    pub(super) rows: f64,
    /// The distinct atoms of the centre among the rows.
    pub(super) centres: f64,
}

/// Those of `parts` that make a star-shaped group on a junction's variable, by Definition 1 of the
/// star groups paper: it is each one's subject or object, and they share no other.
pub(crate) fn shaped(component: &Component<'_>, junction: &Junction, parts: Parts) -> Parts {
    let mut star = Parts::default();
    let mut taken = hashbrown::HashSet::new();
    for part in (junction.parts & parts).iter() {
        let pattern = &component.patterns[part];
        let others = || pattern.vars().map(|(_, var)| var).filter(|&var| var != junction.var);
        let mut roles = pattern.occurrences().filter(|&(_, var)| var == junction.var);
        if matches!((roles.next(), roles.next()), (Some((Role::Subject | Role::Object, _)), None))
            && others().all(|var| !taken.contains(&var))
        {
            taken.extend(others());
            star = star.with(part);
        }
    }
    star
}

/// The join of `parts`, given disjoint `stars` among them. Every other join is taken to be
/// independent, with the side that has fewer atoms finding them all on the other.
pub(super) fn join_rows(
    component: &Component<'_>,
    topology: &Topology,
    parts: Parts,
    stars: &[Star],
) -> f64 {
    let mut star_of = vec![None; component.len()];
    stars.iter().for_each(|star| star.parts.iter().for_each(|part| star_of[part] = Some(star)));
    let alone =
        parts.iter().filter(|&part| star_of[part].is_none()).map(|part| component.rows(part));
    let sizes = stars.iter().map(|star| star.rows).chain(alone);
    let mut rows: f64 = sizes.map(|rows| rows.clamp(1e-3, 1e30).ln()).sum();
    for junction in topology.junctions.iter().filter(|it| (it.parts & parts).len() > 1) {
        let spread = |&(part, distinct): &(usize, f64)| match star_of[part] {
            None => Some(distinct),
            Some(star) if star.centre != junction.var => Some(distinct.min(star.rows)),
            // A star counts once at its centre.
            Some(star) => (star.parts.iter().next() == Some(part)).then_some(star.centres),
        };
        let spreads = junction.spreads.iter().filter(|(part, _)| parts.has(*part));
        let spreads = spreads.filter_map(spread).map(|distinct| distinct.max(1.0).ln());
        let (sum, least) = spreads.fold((0.0, f64::MAX), |(a, b), it| (a + it, b.min(it)));
        rows -= sum - least;
    }
    rows.exp().clamp(1e-3, 1e30)
}
