//! Repeated property paths, readied for walking: their states, and the scans of their edges.

mod closure;
mod components;
mod condensation;
mod expand;
mod meet;
mod search;
mod visited;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;
use triplet_dictionary::Id;
use triplet_index::{Bucket, Cursor, Role, Scan};
use triplet_planner::path::{Automaton, Edge, PathPattern, Predicates};
use triplet_planner::physical;
use triplet_planner::{Graphs, Pattern, Plan, Slot, Var};

use self::condensation::Condensation;
use self::expand::Direction;
pub(crate) use self::search::PathSearch;
use crate::Result;
use crate::context::Context;

/// Where a walk gets a term from.
#[derive(Clone, Copy, PartialEq)]
enum Term {
    Constant(Id),
    Key(usize),
    Start,
    End,
}

/// The place of a move along an edge, and the state at its other end.
type Move = (usize, u32);

/// Whether an edge can be a triple with this object and predicate.
#[inline]
fn follows(edge: &Edge, object: Id, predicate: impl FnOnce() -> Id) -> bool {
    edge.objects.contains(object)
        && !matches!(&edge.predicates, Predicates::Except(ids) if ids.contains(&predicate()))
}

/// A path, readied for walking.
pub(crate) struct Walk {
    path: PathPattern,
    /// For each state, its moves, and whether a walk can end in it. States that agree in both are
    /// one. Walks start in the first.
    states: Vec<(Vec<Move>, bool)>,
    /// For each state, the moves that lead to it, each with the state that it leaves.
    arrivals: Vec<Vec<Move>>,
    /// Whether a node can be reached in several states that a walk can end in.
    has_several_ends: bool,
    /// Whether all its rows will be read.
    is_drained: bool,
    is_shared: bool,
    condense_after: Option<u64>,
    /// The rows that the searches of all threads have read.
    rows_read: AtomicU64,
    is_condensing: AtomicBool,
    condensation: OnceLock<Condensation>,
    ends: [Term; 2],
    graph: Option<usize>,
    output: Vec<Term>,
    context: Arc<Context>,
}

impl Walk {
    pub(crate) fn new(
        plan: &Plan,
        physical::Walk { path, is_shared, condense_after }: &physical::Walk,
        keys: &[Var],
        context: &Arc<Context>,
    ) -> Result<Arc<Self>> {
        let automaton = &path.automaton;
        let mut numbers = HashMap::new();
        let mut states = Vec::new();
        let mut known = vec![None; automaton.states];
        let mut number = |state: usize| -> Result<u32> {
            context.check()?;
            Ok(*known[state].get_or_insert_with(|| {
                let mut options = automaton.options(state);
                options.0.sort_unstable();
                *numbers.entry(options).or_insert_with_key(|options| {
                    states.push(options.clone());
                    states.len() as u32 - 1
                })
            }))
        };
        number(Automaton::START)?;
        let targets = automaton
            .moves
            .iter()
            .map(|(_, edge, to)| edge.as_ref().map_or(Ok(0), |_| number(*to)));
        let targets: Vec<u32> = targets.collect::<Result<_>>()?;
        let mut arrivals = vec![Vec::new(); states.len()];
        for ((moves, _), state) in states.iter().zip(0..) {
            moves.iter().for_each(|&place| arrivals[targets[place] as usize].push((place, state)));
        }
        let with_targets =
            |moves: Vec<usize>| moves.into_iter().map(|it| (it, targets[it])).collect();
        let states = Vec::from_iter(states.into_iter().map(|it| (with_targets(it.0), it.1)));
        let key = |var| keys.iter().position(|&key| key == var);
        let given = |slot| match slot {
            Slot::Atom(id) => Term::Constant(id),
            Slot::Var(var) => key(var).map_or(Term::End, Term::Key),
        };
        let later = |slot| if slot == path.ends[0] { Term::Start } else { given(slot) };
        Ok(Arc::new(Self {
            path: path.clone(),
            has_several_ends: states.iter().filter(|(_, can_end)| *can_end).count() > 1,
            is_drained: plan.is_drained,
            states,
            arrivals,
            is_shared: *is_shared,
            condense_after: *condense_after,
            rows_read: AtomicU64::new(0),
            is_condensing: AtomicBool::new(false),
            condensation: OnceLock::new(),
            ends: [given(path.ends[0]), later(path.ends[1])],
            graph: path.graphs.var().and_then(key),
            output: plan.vars().map(|var| later(Slot::Var(var))).collect(),
            context: Arc::clone(context),
        }))
    }

    /// The moves that leave a state, or that lead to it: the place, the edge and the other state.
    #[inline]
    fn moves(&self, state: u32, direction: Direction) -> impl Iterator<Item = (usize, &Edge, u32)> {
        let moves = match direction {
            Direction::Forwards => &self.states[state as usize].0,
            Direction::Backwards => &self.arrivals[state as usize],
        };
        let all = &self.path.automaton.moves;
        moves.iter().filter_map(|&(place, other)| Some((place, all[place].1.as_ref()?, other)))
    }

    /// The condensed graph, once searching has cost as much as making it. One thread makes it, and
    /// the others search on meanwhile.
    fn condensation(&self) -> Result<Option<&Condensation>> {
        if self.condense_after.is_some_and(|rows| self.rows_read.load(Relaxed) >= rows)
            && !self.is_condensing.load(Relaxed)
            && !self.is_condensing.swap(true, Relaxed)
        {
            return Ok(Condensation::new(self)?.map(|it| self.condensation.get_or_init(|| it)));
        }
        Ok(self.condensation.get())
    }

    /// Whether what a left row gives for the graph, if anything, is one of the path's graphs.
    fn is_in(&self, graph: Id) -> Result<bool> {
        Ok(match &self.path.graphs {
            Graphs::Each(_, Some(list)) => list.contains(&graph),
            Graphs::Each(_, None) => self.context.snapshot.has_named_graph(graph)?,
            _ => true,
        })
    }

    /// The triples in the path's graphs.
    fn triples(&self, bucket: Bucket) -> Scan {
        let open = [0, 1, 2].map(|place| Slot::Var(Var(u32::MAX - place)));
        Scan { merge_graphs: false, ..Pattern::new(open, self.path.graphs.clone()).scan(bucket) }
    }

    /// The same with the atom in `role`, and any graph, still to fill in.
    fn scan(&self, bucket: Bucket, role: Role) -> Scan {
        let mut scan = self.triples(bucket);
        scan.fixed[role as usize] = Some(Id::MAX);
        scan.fixed[Role::Graph as usize] =
            self.graph.map(|_| Id::MAX).or(scan.fixed[Role::Graph as usize]);
        scan
    }

    /// The atoms to fill in, for a left row with these `keys`.
    fn atoms(&self, keys: &[Id], role: Role, node: Id) -> impl Iterator<Item = (Role, Id)> + use<> {
        [(role, node)].into_iter().chain(self.graph.map(|place| (Role::Graph, keys[place])))
    }

    fn cursor(&self, edge: &Edge) -> Result<Cursor> {
        let [from, to] = edge.roles();
        let snapshot = &self.context.snapshot;
        let mut scan = self.scan(Bucket::led_by(from), from);
        scan.restrict(Role::Object, edge.objects.hull());
        scan.output = vec![to, Role::Predicate];
        if let Predicates::One(id) = edge.predicates {
            let bucket = if edge.forward { Bucket::Pso } else { Bucket::Pos };
            scan.bucket = if snapshot.has(bucket) { bucket } else { scan.bucket };
            scan.fixed[Role::Predicate as usize] = Some(id);
            scan.output = vec![to];
        }
        Ok(snapshot.scan(scan)?)
    }
}
