//! A path's whole graph with each cycle made one vertex, for searches from many starts.
//!
//! A vertex is a node in a state. Its strongly connected component stands for it, since all in that
//! reach the same ends. Components are numbered so that edges lead to lower ones.

use std::sync::atomic::AtomicU32;

use hashbrown::HashMap;
use triplet_dictionary::Id;
use triplet_index::{Bucket, Role};
use triplet_planner::path::Predicates;

use super::components::{Lists, components};
use super::expand::Direction;
use super::{Walk, follows};
use crate::Result;
use crate::memory::Reservation;

/// What building takes for each edge and for each vertex.
const EDGE_BYTES: usize = 24;
const VERTEX_BYTES: usize = 64;

pub(super) struct Condensation {
    /// The number of each node, by its graph and itself.
    nodes: HashMap<[Id; 2], u32>,
    /// By state and then by node.
    components: Vec<u32>,
    pub(super) successors: Lists<u32>,
    /// The nodes at which walks end in each component.
    pub(super) ends: Lists<Id>,
    /// The states in which a node counts as an end.
    last_states: Vec<usize>,
    /// For each component, one more than the ends that it reaches, once that is known.
    pub(super) counts: Vec<AtomicU32>,
    _memory: Reservation,
}

impl Condensation {
    /// `None` if it outgrows the memory budget.
    pub(super) fn new(walk: &Walk) -> Result<Option<Self>> {
        let mut memory = walk.context.memory.reserve("a condensed graph");
        let accepting = Vec::from_iter((0..walk.states.len()).filter(|&it| walk.states[it].1));
        // A node that can end a walk in several states goes on to one more, and ends it only there.
        let states = walk.states.len() + usize::from(walk.has_several_ends);
        let mut nodes = HashMap::new();
        let mut steps = vec![Vec::new(); walk.path.automaton.moves.len()];
        let mut edges = 0;
        for (place, steps) in steps.iter_mut().enumerate() {
            let uses = walk.states.iter().filter(|it| it.0.iter().any(|it| it.0 == place)).count();
            let is_room = |nodes: usize, more: usize| {
                edges += uses * more;
                let bytes = EDGE_BYTES * edges + VERTEX_BYTES * states * nodes;
                memory.fits(bytes) && bytes / 8 < u32::MAX as usize
            };
            if uses > 0 && !read_steps(walk, place, &mut nodes, steps, is_room)? {
                return Ok(None);
            }
        }
        let count = nodes.len() as u32;
        let vertex = |state: usize, node: u32| state as u32 * count + node;
        let mut edges = Vec::with_capacity(edges);
        for state in 0..walk.states.len() {
            for (place, _, next) in walk.moves(state as u32, Direction::Forwards) {
                let edge =
                    |&(from, to): &(u32, u32)| (vertex(state, from), vertex(next as usize, to));
                edges.extend(steps[place].iter().map(edge));
            }
            if walk.has_several_ends && accepting.contains(&state) {
                edges.extend((0..count).map(|it| (vertex(state, it), vertex(states - 1, it))));
            }
        }
        drop(steps);
        let graph = Lists::of(states * count as usize, &edges);
        let (components, total) = components(&graph, &walk.context)?;
        let of = |vertex: u32| components[vertex as usize];
        edges.iter_mut().for_each(|edge| *edge = (of(edge.0), of(edge.1)));
        edges.retain(|(from, to)| from != to);
        let last_states = if walk.has_several_ends { vec![states - 1] } else { accepting };
        let ends = last_states.iter().flat_map(|&state| {
            nodes.iter().map(move |(&[_, id], &node)| (vertex(state, node), id))
        });
        let ends = Vec::from_iter(ends.map(|(vertex, id)| (of(vertex), id)));
        Ok(Some(Self {
            successors: Lists::of(total, &edges).without_repeats(),
            ends: Lists::of(total, &ends).without_repeats(),
            counts: bytemuck::zeroed_vec(total),
            nodes,
            components,
            last_states,
            _memory: memory,
        }))
    }

    fn component(&self, node: [Id; 2], state: usize) -> Option<u32> {
        Some(self.components[state * self.nodes.len() + *self.nodes.get(&node)? as usize])
    }

    /// Where walks from a node of a graph start, if it has an edge.
    pub(super) fn start(&self, node: [Id; 2]) -> Option<u32> {
        self.component(node, 0)
    }

    /// Where walks to a node of a graph end.
    pub(super) fn end(&self, node: [Id; 2]) -> Option<u32> {
        self.component(node, *self.last_states.first()?)
    }
}

/// Appends the pairs of nodes that the move at `place` connects, while there `is_room` for so many
/// nodes and more pairs.
fn read_steps(
    walk: &Walk,
    place: usize,
    nodes: &mut HashMap<[Id; 2], u32>,
    steps: &mut Vec<(u32, u32)>,
    mut is_room: impl FnMut(usize, usize) -> bool,
) -> Result<bool> {
    let Some(edge) = &walk.path.automaton.moves[place].1 else { return Ok(true) };
    let mut scan = walk.triples(Bucket::Pso);
    scan.output = Role::QUAD.to_vec();
    if let Predicates::One(id) = edge.predicates {
        scan.fixed[Role::Predicate as usize] = Some(id);
    }
    let mut cursor = walk.context.snapshot.scan(scan)?;
    let mut quads = [const { Vec::new() }; 4];
    while cursor.remaining() > 0 {
        walk.context.check()?;
        quads.iter_mut().for_each(Vec::clear);
        let len = cursor.read(walk.context.task_rows(), &mut quads)?;
        let [_, predicates, objects, graphs] = &quads;
        for row in (0..len).filter(|&row| follows(edge, objects[row], || predicates[row])) {
            let graph = walk.graph.map_or(Id::NONE, |_| graphs[row]);
            let [from, to] = edge.roles().map(|role| {
                let next = nodes.len() as u32;
                *nodes.entry([graph, quads[role as usize][row]]).or_insert(next)
            });
            steps.push((from, to));
        }
        if !is_room(nodes.len(), len) {
            return Ok(false);
        }
    }
    walk.context.count_read(cursor.rows_read());
    Ok(true)
}
