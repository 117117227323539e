//! The dataset of a query.

use oxrdf::{NamedNode, NamedOrBlankNode};
use spargebra::algebra::QueryDataset;

/// The graphs that a query reads.
#[derive(Debug, Clone)]
pub struct Dataset {
    /// Those that make up its default graph.
    pub default: Vec<NamedOrBlankNode>,
    /// Its named graphs, if not all of the store's.
    pub named: Option<Vec<NamedOrBlankNode>>,
}

impl Dataset {
    pub(crate) fn written(dataset: &QueryDataset) -> Self {
        let nodes = |iris: &Vec<NamedNode>| iris.iter().cloned().map(Into::into).collect();
        Self { default: nodes(&dataset.default), named: dataset.named.as_ref().map(nodes) }
    }
}
