//! Repeated property paths, readied for walking: their states, and the scans of their edges.

mod expand;
mod search;
mod visited;

use std::sync::Arc;

use hashbrown::HashMap;
use triplet_dictionary::Id;
use triplet_index::{Bucket, Cursor, Role, Scan};
use triplet_planner::path::{Automaton, Edge, PathPattern, Predicates};
use triplet_planner::{Pattern, Plan, Slot, Var};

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

/// A path, readied for walking.
struct Walk {
    path: PathPattern,
    /// For each state, the places of its moves, and whether a walk can end in it. States that
    /// agree in both are one. Walks start in the first.
    states: Vec<(Vec<usize>, bool)>,
    /// For each move along an edge, the state that it leads to.
    targets: Vec<u32>,
    /// Whether a node can be reached in several states that a walk can end in.
    has_several_ends: bool,
    /// Whether all its rows will be read.
    is_drained: bool,
    ends: [Term; 2],
    graph: Option<usize>,
    output: Vec<Term>,
    context: Arc<Context>,
}

impl Walk {
    fn new(
        plan: &Plan,
        path: &PathPattern,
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
        let targets = targets.collect::<Result<_>>()?;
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
            targets,
            ends: [given(path.ends[0]), later(path.ends[1])],
            graph: path.graphs.var().and_then(key),
            output: plan.vars().map(|var| later(Slot::Var(var))).collect(),
            context: Arc::clone(context),
        }))
    }

    /// The triples in the path's graphs, with the atom in `role`, and any graph, still to fill in.
    fn scan(&self, bucket: Bucket, role: Role) -> Scan {
        let open = [0, 1, 2].map(|place| Slot::Var(Var(u32::MAX - place)));
        let mut scan = Pattern::new(open, self.path.graphs.clone()).scan(bucket);
        scan.merge_graphs = false;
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
