//! A connected piece of the data, grown at random into a shape.

use std::collections::HashMap;

use fastrand::Rng;
use triplet::model::Term;

use super::graph::{Edge, Graph};
use crate::Result;
use crate::shape::{Pattern, Shape};

/// How many nodes are visited in the search for a cycle.
const CYCLE_SEARCH: usize = 40;

/// Each edge, with the node from which it was taken.
pub(super) struct Piece(Vec<(Term, Edge)>);

impl Piece {
    /// A piece of `size` triples, unless this attempt meets a dead end.
    pub(super) fn grow(
        graph: &mut Graph<'_>,
        rng: &mut Rng,
        shape: Shape,
        size: usize,
    ) -> Result<Option<Self>> {
        let Some(start) = graph.start(rng)? else { return Ok(None) };
        let mut piece = Self(Vec::new());
        // The nodes that get the rest of the triples, in turn.
        let centres = match shape {
            Shape::Chain => {
                let end = piece.walk(graph, rng, &start, size - 2)?;
                for node in [start, end] {
                    piece.add(graph, rng, &node, |edge| !edge.is_type())?;
                }
                Vec::new()
            }
            Shape::StarChain => vec![piece.walk(graph, rng, &start, (size - 2) / 3)?, start],
            Shape::Loop => {
                piece = Self::cycle(graph, rng, start, size - 1)?;
                piece.0.iter().map(|(node, _)| node.clone()).collect()
            }
            Shape::Star | Shape::Other => vec![start],
        };
        for centre in centres.iter().cycle().take(2 * size) {
            if piece.0.len() < size {
                piece.add(graph, rng, centre, |_| true)?;
            }
        }
        Ok((piece.0.len() == size).then_some(piece))
    }

    fn holds(&self, node: &Term) -> bool {
        self.0.iter().any(|(near, edge)| near == node || edge.far_end() == *node)
    }

    /// Adds a triple that leads from `node` to a new one, and gives that.
    fn add(
        &mut self,
        graph: &Graph<'_>,
        rng: &mut Rng,
        node: &Term,
        suits: impl Fn(&Edge) -> bool,
    ) -> Result<Option<Term>> {
        let is_used =
            |edge: &Edge| self.0.iter().any(|(near, held)| near == node && held.is_like(edge));
        let found = graph.edges(node, 2, rng)?.into_iter().find(|edge| {
            let far = edge.far_end();
            suits(edge) && far != *node && !self.holds(&far) && !is_used(edge)
        });
        let far = found.as_ref().map(Edge::far_end);
        self.0.extend(found.map(|edge| (node.clone(), edge)));
        Ok(far)
    }

    /// Takes up to so many steps, and gives the node reached.
    fn walk(
        &mut self,
        graph: &Graph<'_>,
        rng: &mut Rng,
        from: &Term,
        steps: usize,
    ) -> Result<Term> {
        let mut node = from.clone();
        for _ in 0..steps {
            node = self.add(graph, rng, &node, Edge::leads_on)?.unwrap_or(node);
        }
        Ok(node)
    }

    /// A cycle of three to `most` triples near `start`, or else no triples. It searches breadth
    /// first, so any edge outside the search's tree closes a cycle.
    fn cycle(graph: &Graph<'_>, rng: &mut Rng, start: Term, most: usize) -> Result<Self> {
        let mut paths = HashMap::from([(start.clone(), Vec::<(Term, Edge)>::new())]);
        let (mut queue, mut cycles) = (vec![start], Vec::new());
        for place in 0..CYCLE_SEARCH {
            let Some(node) = queue.get(place).cloned() else { break };
            for edge in graph.edges(&node, 4, rng)?.into_iter().filter(Edge::leads_on) {
                let (far, mut path) = (edge.far_end(), paths[&node].clone());
                let is_way_back = path.last().is_some_and(|(_, last)| last.triple == edge.triple);
                path.push((node.clone(), edge));
                match paths.get(&far) {
                    None => {
                        paths.insert(far.clone(), path);
                        queue.push(far);
                    }
                    Some(other) if !is_way_back => {
                        let shared = path.iter().zip(other).take_while(|(a, b)| a == b).count();
                        cycles.push([&path[shared..], &other[shared..]].concat());
                    }
                    Some(_) => {}
                }
            }
        }
        cycles.retain(|cycle| (3..=most).contains(&cycle.len()));
        Ok(Self(rng.choice(cycles).unwrap_or_default()))
    }

    /// With a variable for each node, except for classes and, if `selective`, one leaf. The order
    /// is random, so that it favours no planner.
    pub(super) fn patterns(&self, rng: &mut Rng, selective: bool) -> Vec<Pattern> {
        let ends = || self.0.iter().flat_map(|(near, edge)| [near.clone(), edge.far_end()]);
        let can_be_named = |node: &Term| !node.is_blank_node() && node.to_string().len() < 200;
        let is_leaf = |node: &Term| ends().filter(|end| end == node).count() == 1;
        let far_ends = |are_types: bool| {
            let edges = self.0.iter().filter(move |(_, edge)| edge.is_type() == are_types);
            edges.map(|(_, edge)| edge.far_end()).filter(|it| can_be_named(it) && is_leaf(it))
        };
        let mut constants: Vec<Term> = far_ends(true).collect();
        if selective {
            constants.extend(rng.choice(far_ends(false).collect::<Vec<_>>()));
        }
        let mut variables = Vec::new();
        let mut spell = |node: Term| {
            if constants.contains(&node) {
                return node.to_string();
            }
            if !variables.contains(&node) {
                variables.push(node.clone());
            }
            format!("?v{}", variables.iter().take_while(|other| **other != node).count())
        };
        let triples = self.0.iter().map(|(_, edge)| edge.triple.clone());
        let mut patterns: Vec<Pattern> = triples
            .map(|it| [spell(it.subject.into()), it.predicate.to_string(), spell(it.object)])
            .collect();
        rng.shuffle(&mut patterns);
        patterns
    }
}
