//! The graphs that a query sees (section 13).

use std::collections::{HashMap, HashSet};

use oxrdf::{GraphName, NamedNode, Quad, Term};
use spargebra::algebra::QueryDataset;

pub(super) struct Dataset {
    pub(super) default: Vec<[Term; 3]>,
    /// A named graph exists only if it has a triple.
    pub(super) named: HashMap<Term, Vec<[Term; 3]>>,
}

impl Dataset {
    /// `quads` has no repeats.
    pub(super) fn new(quads: &[Quad], clauses: Option<&QueryDataset>) -> Self {
        let (mut default, mut named) = (Vec::new(), HashMap::<Term, Vec<_>>::new());
        for Quad { subject, predicate, object, graph_name } in quads.iter().cloned() {
            let graph = match graph_name {
                GraphName::DefaultGraph => &mut default,
                GraphName::NamedNode(name) => named.entry(name.into()).or_default(),
                GraphName::BlankNode(name) => named.entry(name.into()).or_default(),
            };
            graph.push([subject.into(), predicate.into(), object]);
        }
        if let Some(clauses) = clauses {
            let terms = |names: &[NamedNode]| Vec::from_iter(names.iter().cloned().map(Term::from));
            let (merged, kept) =
                (terms(&clauses.default), terms(clauses.named.as_deref().unwrap_or_default()));
            let triples = merged.iter().filter_map(|name| named.get(name)).flatten().cloned();
            default = triples.collect::<HashSet<_>>().into_iter().collect();
            named.retain(|name, _| kept.contains(name));
        }
        Self { default, named }
    }
}
