//! `mst`: the optimisation core of ARQo (section 4.1).

use super::weighted::{Edge, Graph};

/// The edges of a minimum spanning tree by Kruskal's algorithm, in order of total cost. The paper
/// says only that this depends on the edge and its nodes, and here it is their product.
pub(crate) fn choose(graph: &Graph) -> Vec<Edge> {
    let total =
        |edge: &Edge| edge.selectivity * graph.nodes[edge.ends[0]] * graph.nodes[edge.ends[1]];
    let mut edges = graph.edges.clone();
    edges.retain(|edge| edge.shares_variable);
    edges.sort_by(|a, b| {
        a.selectivity.total_cmp(&b.selectivity).then(total(a).total_cmp(&total(b)))
    });
    let mut trees: Vec<usize> = (0..graph.nodes.len()).collect();
    edges.retain(|edge| {
        let [a, b] = edge.ends.map(|node| trees[node]);
        if a != b {
            trees.iter_mut().filter(|tree| **tree == b).for_each(|tree| *tree = a);
        }
        a != b
    });
    edges.sort_by(|a, b| total(a).total_cmp(&total(b)));
    edges
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The graph of LUBM query 2, with weights of our own under which its tree is the paper's.
    #[test]
    fn the_papers_tree_gives_the_papers_order() {
        let weights = [
            ([1, 4], 4e-5),
            ([1, 6], 9e-4),
            ([5, 2], 3e-5),
            ([2, 6], 8e-4),
            ([3, 4], 7e-4),
            ([5, 3], 5e-5),
            ([5, 4], 6e-4),
            ([6, 4], 2e-5),
            ([5, 6], 1e-9),
        ];
        let edge = |(ends, selectivity): ([usize; 2], f64)| Edge {
            ends: ends.map(|number| number - 1),
            selectivity,
            shares_variable: true,
        };
        let nodes = vec![0.01, 0.006, 0.002, 0.05, 0.001, 0.03];
        let graph = Graph { nodes, edges: weights.map(edge).to_vec() };
        let tree = choose(&graph);
        let numbered: Vec<_> = tree.iter().map(|edge| edge.ends.map(|node| node + 1)).collect();
        assert_eq!(numbered, [[5, 6], [5, 3], [5, 2], [1, 4], [6, 4]]);
        assert_eq!(graph.order(&tree), [5, 6, 3, 2, 1, 4].map(|number| number - 1));

        // Algorithm 1 finds the same tree, but cannot take 1-4 before it has reached either.
        let grown = crate::search::min_selectivity::choose(&graph);
        assert_eq!(graph.order(&grown), [5, 6, 4, 2, 1, 3].map(|number| number - 1));
    }
}
