//! The atom collapse of a basic graph pattern (section 4.1 of the TripleT paper).

use triplet_dictionary::Id;
use triplet_index::Role;

use crate::{Pattern, Var};

/// A node of the collapse. Patterns are named by their place in the basic graph pattern.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Node {
    /// One of a pattern's distinct atoms, or the nil atom (`None`) of a pattern that has none.
    Atom(Option<Id>, usize),
    /// A variable and the patterns that contain it.
    Variable(Var, Vec<usize>),
}

impl Node {
    pub(crate) fn patterns(&self) -> &[usize] {
        match self {
            Self::Atom(_, pattern) => std::slice::from_ref(pattern),
            Self::Variable(_, patterns) => patterns,
        }
    }
}

/// One tuple of an edge's label: two patterns share a variable, in these roles.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Link {
    pub(crate) patterns: [usize; 2],
    pub(crate) var: Var,
    pub(crate) roles: [Role; 2],
}

/// The atoms and variables of a basic graph pattern, joined where their patterns share a variable.
pub(crate) struct Collapse<'a> {
    pub(crate) patterns: &'a [Pattern],
    /// Atom nodes in the order of their patterns, then variable nodes.
    pub(crate) nodes: Vec<Node>,
}

impl<'a> Collapse<'a> {
    pub(crate) fn of(patterns: &'a [Pattern]) -> Self {
        let mut nodes = Vec::new();
        let mut variables: Vec<(Var, Vec<usize>)> = Vec::new();
        for (index, pattern) in patterns.iter().enumerate() {
            let first = nodes.len();
            for atom in pattern.triple.iter().filter_map(|slot| slot.atom()) {
                if !nodes[first..].contains(&Node::Atom(Some(atom), index)) {
                    nodes.push(Node::Atom(Some(atom), index));
                }
            }
            if nodes.len() == first {
                nodes.push(Node::Atom(None, index));
            }
            for (_, var) in pattern.vars() {
                match variables.iter_mut().find(|(other, _)| *other == var) {
                    Some((_, holders)) => holders.push(index),
                    None => variables.push((var, vec![index])),
                }
            }
        }
        nodes.extend(variables.into_iter().map(|(var, holders)| Node::Variable(var, holders)));
        Self { patterns, nodes }
    }

    /// The label of the edge between two nodes, which is empty if there is no edge.
    pub(crate) fn label(&self, a: usize, b: usize) -> Vec<Link> {
        let mut links = Vec::new();
        for &i in self.nodes[a].patterns() {
            for &j in self.nodes[b].patterns().iter().filter(|&&j| j != i) {
                for (here, var) in self.patterns[i].occurrences() {
                    let there = self.patterns[j].occurrences().filter(|&(_, other)| other == var);
                    links.extend(there.map(|(r, _)| Link {
                        patterns: [i, j],
                        var,
                        roles: [here, r],
                    }));
                }
            }
        }
        links
    }

    /// The edges among `nodes`, as pairs of nodes with their labels.
    pub(crate) fn edges(&self, nodes: &[usize]) -> impl Iterator<Item = ([usize; 2], Vec<Link>)> {
        let pairs = nodes.iter().enumerate().flat_map(move |(place, &a)| {
            nodes[place + 1..].iter().map(move |&b| ([a, b], self.label(a, b)))
        });
        pairs.filter(|(_, label)| !label.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Graphs, Slot};

    const X: Var = Var(0);
    const Y: Var = Var(1);

    fn atom(letter: char) -> Slot {
        Slot::Atom(Id(letter as u64))
    }

    fn pattern(triple: [Slot; 3]) -> Pattern {
        Pattern::new(triple, Graphs::One(Id::NONE))
    }

    #[test]
    fn figure_1_of_the_paper() {
        let patterns = [
            pattern([atom('a'), atom('b'), Slot::Var(X)]),
            pattern([Slot::Var(X), atom('c'), Slot::Var(Y)]),
            pattern([Slot::Var(Y), atom('d'), atom('e')]),
        ];
        let collapse = Collapse::of(&patterns);
        let name = |node: usize| match collapse.nodes[node] {
            Node::Atom(id, _) => id.unwrap().0 as u8 as char,
            Node::Variable(var, _) => ['x', 'y'][var.0 as usize],
        };
        let edges = |nodes: &[usize]| -> Vec<String> {
            collapse.edges(nodes).map(|(ends, _)| ends.map(name).iter().collect()).collect()
        };
        assert_eq!(
            collapse.nodes[5..],
            [Node::Variable(X, vec![0, 1]), Node::Variable(Y, vec![1, 2])]
        );
        let all = "ac ax ay bc bx by cd ce cx cy dx dy ex ey xy";
        assert_eq!(edges(&[0, 1, 2, 3, 4, 5, 6]).join(" "), all);
        let shared_y = Link { patterns: [2, 1], var: Y, roles: [Role::Subject, Role::Object] };
        assert_eq!(collapse.label(4, 5), [shared_y]);
        assert_eq!(edges(&[0, 2, 4]), ["ac", "ce"], "the join graph with seeds a, c and e");
    }

    #[test]
    fn a_pattern_has_one_node_per_distinct_atom_or_else_the_nil_atom() {
        let patterns = [pattern([Slot::Var(X); 3]), pattern([atom('a'), atom('a'), Slot::Var(X)])];
        let collapse = Collapse::of(&patterns);
        let expected =
            [Node::Atom(None, 0), Node::Atom(Some(Id(97)), 1), Node::Variable(X, vec![0, 1])];
        assert_eq!(collapse.nodes, expected);
        assert_eq!(collapse.label(0, 1).len(), 3);
    }
}
