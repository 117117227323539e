//! Repeated paths: how far they reach from each end, and where walks start if no end is given.

use triplet_dictionary::Id;
use triplet_index::Role;

use super::Lowering;
use crate::component::{Component, Other, Probe};
use crate::logical::NamedGraphs;
use crate::path::{Automaton, Edge, PathPattern, Predicates};
use crate::physical::{Column, Join, Method, Step, Walk};
use crate::search::auto::Auto;
use crate::search::{Requirement, Search};
use crate::switches::Rewrite;
use crate::{Graphs, Pattern, Plan, Result, Slot, Var};

/// The cost of reaching one node, in which the lookup of its edges is the most.
const NODE: f64 = 150.0;

/// What the statistics say of a path's walks from its first end.
struct Reach {
    /// The nodes at which a walk can take a first step.
    starts: f64,
    /// The nodes reached from one of those, or from the constant there.
    nodes: f64,
}

fn first_edges(automaton: &Automaton) -> (Vec<&Edge>, bool) {
    let (moves, can_stay) = automaton.options(Automaton::START);
    (moves.into_iter().filter_map(|place| automaton.moves[place].1.as_ref()).collect(), can_stay)
}

fn predicate(edge: &Edge) -> Option<Id> {
    if let Predicates::One(id) = edge.predicates { Some(id) } else { None }
}

impl Lowering<'_> {
    pub(super) fn path(&mut self, path: &PathPattern) -> Result<Other> {
        let ways = [path.clone(), path.reversed()];
        let reaches = [self.reach(&ways[0])?, self.reach(&ways[1])?];
        let condense_after = self.condense_after(&path.automaton)?;
        let walks = [0, 1].map(|end| {
            let columns = ways[end].vars().into_iter().map(|var| Column {
                var,
                certain: true,
                distinct: 1.0,
            });
            let step =
                Step::Walk(Walk { path: ways[end].clone(), is_shared: false, condense_after });
            let mut walk = Plan::leaf(step, columns.collect(), reaches[end].nodes);
            walk.cost.stream = NODE * (1.0 + reaches[end].nodes);
            walk
        });
        let starts =
            |end: usize| if ways[end].ends[0].var().is_some() { reaches[end].starts } else { 1.0 };
        let work =
            |end: usize| (ways[end].ends[0].var().is_some(), starts(end) * walks[end].cost.stream);
        let end = usize::from(work(1) < work(0));
        let left = self.starts(&ways[end])?;
        let keys = left.vars().collect();
        let walked = left.rows * reaches[end].nodes;
        let stream = left.cost.stream + walks[end].cost_of_walks(left.rows);
        // Such a graph tends to have one large component, in which each node reaches all.
        let spreads =
            left.rows > 1.0 && path.automaton.has_loop() && self.spreads(&path.automaton)?;
        let all_pairs = if spreads { left.rows * (left.rows - 1.0).max(0.0) } else { 0.0 };
        let mut plan = left.join_by(
            Plan { rows: walked, ..walks[end].clone() },
            Join::inner(Method::Lookup, keys),
        );
        let far = ways[end].ends[1].var().filter(|&var| plan.inputs[0].place(var).is_none());
        for column in &mut plan.columns {
            column.distinct = match plan.inputs[0].column(column.var) {
                Some(given) => given.distinct,
                None => walked.min(reaches[1 - end].starts).max(1.0),
            };
        }
        plan.cost.stream = stream;
        plan.cost.setup += all_pairs;
        let rows = if far.is_some() { walked } else { plan.inputs[0].rows / 2.0 };
        Ok(Other { plan: plan.with_rows(rows), probe: Probe::Walk(Box::new(walks)) })
    }

    /// Whether a step leads to at least one more on average, so that walks may never die out.
    fn spreads(&self, automaton: &Automaton) -> Result<bool> {
        /// A larger automaton is taken to.
        const MOST_MOVES: usize = 64;
        let step = |place: usize| {
            let edge = automaton.moves[place].1.as_ref()?;
            Some((predicate(edge), edge.roles()))
        };
        let mut growth = 1.0;
        for place in 0..automaton.moves.len() {
            let Some((id, [_, to])) = step(place) else { continue };
            let Some(id) = id.filter(|_| automaton.moves.len() <= MOST_MOVES) else {
                return Ok(true);
            };
            let (onward, _) = automaton.options(automaton.moves[place].2);
            let mut pairs = 0.0;
            for (next, [from, _]) in onward.into_iter().filter_map(step) {
                pairs +=
                    next.map_or(Ok(0.0), |it| self.statistics.join_size((id, to), (it, from)))?;
            }
            let triples = self.statistics.pattern_size([None, Some(id), None])?;
            growth *= (pairs / triples.max(1) as f64).max(0.5);
        }
        Ok(growth >= 1.0)
    }

    /// When a walk turns to the condensed graph: after as many triples as its moves can follow.
    fn condense_after(&self, automaton: &Automaton) -> Result<Option<u64>> {
        if !self.switches.allows(Rewrite::CondensePath) {
            return Ok(None);
        }
        if self.switches.forces(Rewrite::CondensePath) {
            return Ok(Some(0));
        }
        if !automaton.has_loop() {
            return Ok(None);
        }
        let mut triples = 0;
        for edge in automaton.moves.iter().filter_map(|(_, edge, _)| edge.as_ref()) {
            triples += self.statistics.pattern_size([None, predicate(edge), None])?;
        }
        Ok(Some(triples))
    }

    /// Each step is taken to lead to so many further ones as it does on average, up to a bound
    /// that stands for the walks that meet.
    fn reach(&self, path: &PathPattern) -> Result<Reach> {
        let statistics = self.statistics;
        let totals = self.statistics.totals();
        let (edges, can_stay) = first_edges(&path.automaton);
        let mut reach = Reach { starts: 0.0, nodes: f64::from(can_stay) };
        let mut pairs = 0.0;
        for edge in edges {
            let [from, to] = edge.roles();
            let counts = predicate(edge).map(|id| statistics.predicate(id)).transpose()?;
            let (triples, subjects, objects) = match counts {
                Some(counts) => {
                    counts.map_or((0, 0, 0), |it| (it.triples, it.subjects, it.objects))
                }
                None => (totals.quads, totals.subjects, totals.objects),
            };
            let onward = match predicate(edge) {
                Some(id) => statistics.join_size((id, to), (id, from))? / triples.max(1) as f64,
                None => 1.0,
            };
            let depth = 1.0 / (1.0 - onward.min(0.88));
            reach.starts += if edge.forward { subjects } else { objects } as f64;
            pairs += triples as f64 * depth;
            if let Slot::Atom(start) = path.ends[0] {
                let mut atoms = [None, predicate(edge), None];
                atoms[from as usize] = Some(start);
                reach.nodes += statistics.pattern_size(atoms)? as f64 * depth;
            }
        }
        if path.ends[0].var().is_some() {
            reach.nodes += pairs / reach.starts.max(1.0);
        }
        if can_stay {
            reach.starts = totals.terms as f64;
        }
        Ok(reach)
    }

    /// A row for each node and graph from which there may be a walk.
    fn starts(&mut self, path: &PathPattern) -> Result<Plan> {
        let Slot::Var(start) = path.ends[0] else {
            return match &path.graphs {
                Graphs::Each(var, list) => self.graphs(&NamedGraphs(*var, list.clone())),
                _ => Ok(Plan::unit()),
            };
        };
        let (edges, can_stay) = first_edges(&path.automaton);
        let mut sources: Vec<(Role, Option<Id>)> = match can_stay {
            true => vec![(Role::Subject, None), (Role::Object, None)],
            false => edges.iter().map(|edge| (edge.roles()[0], predicate(edge))).collect(),
        };
        sources.sort_unstable();
        sources.dedup();
        let graph = path.graphs.var().filter(|&var| var != start);
        let vars: Vec<Var> = std::iter::once(start).chain(graph).collect();
        let mut branches = Vec::new();
        for (role, predicate) in sources {
            let mut triple = [(); 3].map(|()| Slot::Var(self.variables.hidden()));
            triple[role as usize] = Slot::Var(start);
            triple[1] = predicate.map_or(triple[1], Slot::Atom);
            let pattern = [Pattern::new(triple, path.graphs.clone())];
            let component = Component::new(&pattern, Vec::new(), self.statistics, self.constants)?;
            let required = Requirement { order: Some(start), limit: None };
            branches.push(Auto.plan(&component, required, None)?.project(&vars).distinct());
        }
        Ok(if branches.len() == 1 {
            branches.remove(0)
        } else {
            Plan::union(branches, vars).distinct()
        })
    }
}
