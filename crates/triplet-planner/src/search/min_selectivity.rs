//! `greedy`: Algorithm 1 of the selectivity paper.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::weighted::{Edge, Graph};

/// The most selective edge, and then again and again the most selective that leads from a visited
/// node to a new one. A tie goes to an edge on a variable, then to the more selective nodes.
pub(crate) fn choose(graph: &Graph) -> Vec<Edge> {
    let mut open = graph.edges.clone();
    let nodes = |edge: &Edge| graph.nodes[edge.ends[0]] * graph.nodes[edge.ends[1]];
    open.sort_by(|a, b| {
        (a.selectivity.total_cmp(&b.selectivity))
            .then(b.shares_variable.cmp(&a.shares_variable))
            .then(nodes(a).total_cmp(&nodes(b)))
    });
    // By node, the places in `open` of its edges.
    let mut touching = vec![Vec::new(); graph.nodes.len()];
    for (place, edge) in open.iter().enumerate() {
        edge.ends.iter().for_each(|&node| touching[node].push(Reverse(place)));
    }
    let mut is_visited = vec![false; graph.nodes.len()];
    let mut chosen = Vec::new();
    let mut reached: BinaryHeap<_> = (0..open.len().min(1)).map(Reverse).collect();
    while let Some(Reverse(place)) = reached.pop() {
        let edge = open[place];
        if edge.ends.iter().any(|&node| !is_visited[node]) {
            chosen.push(edge);
            for node in edge.ends {
                is_visited[node] = true;
                reached.extend(touching[node].drain(..));
            }
        }
    }
    chosen
}
