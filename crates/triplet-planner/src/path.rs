//! Property paths with `*`, `+` or `?`, as automata over the edges of a graph.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_index::Role;

use crate::IdSet;
use crate::{Graphs, Slot, Var};

/// The predicates that an edge may have.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Predicates {
    /// This one.
    One(Id),
    /// Any but these.
    Except(Arc<[Id]>),
}

/// One step along a triple.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edge {
    /// Whether it leads from subject to object.
    pub forward: bool,
    /// The triple's predicate.
    pub predicates: Predicates,
    /// The ids that the triple's object may have.
    pub objects: IdSet,
}

impl Edge {
    /// The role that it leaves, and the role that it reaches.
    pub fn roles(&self) -> [Role; 2] {
        if self.forward { [Role::Subject, Role::Object] } else { [Role::Object, Role::Subject] }
    }
}

/// An automaton whose walks lead from state 0 to state 1. A move without an edge stays at its node.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Automaton {
    /// How many states it has.
    pub states: usize,
    /// From a state, along an edge or none, to a state.
    pub moves: Vec<(usize, Option<Edge>, usize)>,
}

impl Automaton {
    /// The state in which walks start.
    pub const START: usize = 0;
    /// The state in which they end.
    pub const END: usize = 1;

    pub(crate) fn new() -> Self {
        Self { states: 2, moves: Vec::new() }
    }

    pub(crate) fn add_state(&mut self) -> usize {
        self.states += 1;
        self.states - 1
    }

    /// The moves along an edge, by their place, that can be made from `state` after any number of
    /// moves without one; and whether those alone reach the end.
    pub fn options(&self, state: usize) -> (Vec<usize>, bool) {
        let mut reached = vec![false; self.states];
        let mut open = vec![state];
        let mut options = Vec::new();
        reached[state] = true;
        while let Some(state) = open.pop() {
            for (place, (_, edge, to)) in
                self.moves.iter().enumerate().filter(|(_, m)| m.0 == state)
            {
                if edge.is_some() {
                    options.push(place);
                } else if !std::mem::replace(&mut reached[*to], true) {
                    open.push(*to);
                }
            }
        }
        (options, reached[Self::END])
    }

    /// Whether it has a repeat, which leads from a later state of its own back to an earlier one.
    pub(crate) fn has_loop(&self) -> bool {
        self.moves
            .iter()
            .any(|(from, edge, to)| edge.is_none() && *from == to + 1 && *to > Self::END)
    }

    fn reversed(&self) -> Self {
        let swap = |state: usize| if state <= Self::END { Self::END - state } else { state };
        let turn = |edge: &Edge| Edge { forward: !edge.forward, ..edge.clone() };
        let moves = self
            .moves
            .iter()
            .map(|(from, edge, to)| (swap(*to), edge.as_ref().map(turn), swap(*from)));
        Self { states: self.states, moves: moves.collect() }
    }
}

/// The distinct pairs of nodes that a walk of an automaton connects.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PathPattern {
    /// Where a walk starts, and where it ends.
    pub ends: [Slot; 2],
    /// The walks.
    pub automaton: Arc<Automaton>,
    /// The graphs. A walk stays in one of [`Graphs::Each`].
    pub graphs: Graphs,
    /// Whether a walk of no steps needs its node to be in the graph. That is so if the query has
    /// variables at both ends, whatever has since been put in their place, or between two steps.
    pub needs_node: bool,
}

impl PathPattern {
    /// The same pairs, walked from the other end.
    pub(crate) fn reversed(&self) -> Self {
        let automaton = Arc::new(self.automaton.reversed());
        Self { ends: [self.ends[1], self.ends[0]], automaton, ..self.clone() }
    }

    /// Its variables, each once.
    pub fn vars(&self) -> Vec<Var> {
        let mut vars = Vec::new();
        for var in self.ends.iter().filter_map(|end| end.var()).chain(self.graphs.var()) {
            if !vars.contains(&var) {
                vars.push(var);
            }
        }
        vars
    }
}
