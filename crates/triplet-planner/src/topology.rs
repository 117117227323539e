//! Which parts of a join share which variables.

use crate::Var;
use crate::component::Component;
use crate::parts::Parts;

/// A variable that several parts have.
pub(crate) struct Junction {
    pub(crate) var: Var,
    pub(crate) parts: Parts,
    /// The parts that always bind it.
    pub(crate) certain: Parts,
    /// Each part with the distinct atoms that it has for the variable, the fewest first.
    pub(crate) spreads: Vec<(usize, f64)>,
}

impl Junction {
    /// The fewest distinct atoms that any of `parts` has for the variable.
    pub(crate) fn distinct(&self, parts: &Parts) -> f64 {
        self.spreads
            .iter()
            .find(|(part, _)| parts.has(*part))
            .map_or(1.0, |(_, distinct)| *distinct)
    }
}

pub(crate) struct Topology {
    pub(crate) junctions: Vec<Junction>,
    /// For each part, the others that share a variable with it.
    pub(crate) neighbours: Vec<Parts>,
    pub(crate) all: Parts,
}

impl Topology {
    /// The parts outside `parts` that share a variable with them.
    pub(crate) fn context(&self, parts: Parts) -> Parts {
        parts.iter().fold(Parts::default(), |all, part| all | self.neighbours[part]) - parts
    }

    pub(crate) fn of(component: &Component<'_>) -> Self {
        let columns = component.columns.iter().enumerate();
        let mut uses: Vec<_> =
            columns.flat_map(|(part, all)| all.iter().map(move |it| (part, it))).collect();
        uses.sort_by(|a, b| a.1.var.cmp(&b.1.var).then(a.1.distinct.total_cmp(&b.1.distinct)));
        let mut junctions = Vec::new();
        let mut neighbours = vec![Parts::default(); component.len()];
        for uses in uses.chunk_by(|a, b| a.1.var == b.1.var).filter(|uses| uses.len() > 1) {
            let parts: Parts = uses.iter().map(|(part, _)| *part).collect();
            let certain =
                uses.iter().filter(|(_, column)| column.certain).map(|(part, _)| *part).collect();
            let spreads = uses.iter().map(|(part, column)| (*part, column.distinct)).collect();
            parts
                .iter()
                .for_each(|part| neighbours[part] = neighbours[part] | (parts - Parts::one(part)));
            junctions.push(Junction { var: uses[0].1.var, parts, certain, spreads });
        }
        Self { junctions, neighbours, all: (0..component.len()).collect() }
    }

    pub(crate) fn junction(&self, var: Var) -> Option<&Junction> {
        self.junctions
            .binary_search_by_key(&var, |junction| junction.var)
            .ok()
            .map(|at| &self.junctions[at])
    }

    /// The variables that some of `a` and some of `b` have.
    pub(crate) fn between(&self, a: Parts, b: Parts) -> impl Iterator<Item = &Junction> {
        self.junctions
            .iter()
            .filter(move |junction| junction.parts.meets(&a) && junction.parts.meets(&b))
    }
}
