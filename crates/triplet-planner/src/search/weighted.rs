//! The graph that `greedy` and `mst` order: patterns and pairs of them, weighted by selectivity.

use super::{Requirement, Search, linear};
use crate::component::Component;
use crate::estimate::{Broker, Estimate, shared_terms};
use crate::parts::Parts;
use crate::topology::Topology;
use crate::trace::Trace;
use crate::{Plan, Result};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Edge {
    /// The more selective pattern first.
    pub(super) ends: [usize; 2],
    pub(super) selectivity: f64,
    /// If not, the patterns have only a constant in common.
    pub(super) shares_variable: bool,
}

pub(crate) struct Graph {
    pub(super) nodes: Vec<f64>,
    pub(super) edges: Vec<Edge>,
}

impl Graph {
    fn of(
        component: &Component<'_>,
        topology: &Topology,
        estimate: &mut dyn Estimate,
    ) -> Result<Self> {
        let triples = component.statistics.totals().quads.max(1) as f64;
        let mut nodes = Vec::new();
        let mut edges = Vec::new();
        for part in 0..component.len() {
            nodes.push(match estimate.weight(part, None)? {
                Some(selectivity) => selectivity,
                None => estimate.rows(Parts::one(part))? / triples,
            });
        }
        for (a, b) in
            (0..component.len()).flat_map(|a| (a + 1..component.len()).map(move |b| (a, b)))
        {
            let shares_variable = topology.neighbours[a].has(b);
            let mut shared = shared_terms(&component.patterns[a], &component.patterns[b]);
            if !shares_variable && shared.next().is_none() {
                continue;
            }
            let selectivity = match estimate.weight(a, Some(b))? {
                Some(selectivity) => selectivity,
                None if shares_variable => estimate.rows(Parts::one(a).with(b))? / triples.powi(2),
                None => continue,
            };
            let ends = if nodes[b] < nodes[a] { [b, a] } else { [a, b] };
            edges.push(Edge { ends, selectivity, shares_variable });
        }
        Ok(Self { nodes, edges })
    }

    /// The nodes as they first appear in `edges`. A graph with no edge has just one.
    pub(super) fn order(&self, edges: &[Edge]) -> Vec<usize> {
        let mut is_placed = vec![false; self.nodes.len()];
        let all = edges.iter().flat_map(|edge| edge.ends).chain(0..self.nodes.len());
        all.filter(|&node| !std::mem::replace(&mut is_placed[node], true)).collect()
    }
}

/// A search that takes edges of the graph, and runs the patterns in the order in which they appear.
pub(crate) struct ByEdges {
    pub(crate) choose: fn(&Graph) -> Vec<Edge>,
    pub(crate) broker: Broker,
}

impl Search for ByEdges {
    fn plan(
        &self,
        component: &Component<'_>,
        _: Requirement,
        mut trace: Option<&mut Trace>,
    ) -> Result<Plan> {
        let topology = Topology::of(component);
        let estimator = self.broker.pick(component);
        let mut estimate = estimator.open(component, &topology)?;
        let graph = Graph::of(component, &topology, &mut *estimate)?;
        let edges = (self.choose)(&graph);
        let order = graph.order(&edges);
        if let Some(trace) = &mut trace {
            trace.steps = graph.edges.len();
            trace.notes.push(format!("estimator {}", estimator.name()));
            for (part, selectivity) in graph.nodes.iter().enumerate() {
                trace.weigh("node", &[part], format!("selectivity {selectivity:.3e}"));
            }
            for Edge { ends, selectivity, shares_variable } in &edges {
                let remark = if *shares_variable { "" } else { ", on a constant only" };
                trace.weigh("edge", ends, format!("selectivity {selectivity:.3e}{remark}"));
            }
        }
        linear::plan(component, &order, &mut *estimate, trace)
    }
}
