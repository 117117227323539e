//! The join graph (section 4.2 of the TripleT paper): one seed per pattern, and the edges of the
//! collapse between the seeds.

use crate::collapse::{Collapse, Link};

pub(crate) struct JoinGraph {
    /// For each pattern, its seed among the nodes of the collapse.
    pub(crate) seeds: Vec<usize>,
    /// Each pair of patterns that share a variable, in ascending order.
    pub(crate) edges: Vec<Edge>,
}

pub(crate) struct Edge {
    pub(crate) patterns: [usize; 2],
    pub(crate) label: Vec<Link>,
}

impl JoinGraph {
    pub(crate) fn new(collapse: &Collapse<'_>, seeds: Vec<usize>) -> Self {
        let edges =
            collapse.edges(&seeds).map(|(_, label)| Edge { patterns: label[0].patterns, label });
        Self { edges: edges.collect(), seeds }
    }
}
