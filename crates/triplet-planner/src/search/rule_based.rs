//! The TripleT paper's planner (section 4.3): collapse, join graph and four decision points.

use hashbrown::HashMap;
use triplet_index::{Bucket, Role};

use super::{Requirement, Search};
use crate::collapse::{Collapse, Node};
use crate::component::Component;
use crate::join_graph::JoinGraph;
use crate::rules::{JoinOption, PatternSummary, Position, RuleList, SeedOption};
use crate::trace::{Choice, Decision, Trace};
use crate::{Plan, Result};

/// Applies rules as filters until one option is left. If several survive them all, the first wins.
/// Gives that option, and each rule that removed any with the number that it left.
fn decide<'r, R: ?Sized + 'r>(
    mut options: Vec<usize>,
    rules: impl Iterator<Item = (&'r str, &'r R)>,
    mut rank: impl FnMut(&R, usize) -> u64,
) -> (usize, Vec<(&'r str, usize)>) {
    let mut filters = Vec::new();
    for (name, rule) in rules {
        if options.len() == 1 {
            break;
        }
        let ranks: Vec<u64> = options.iter().map(|&option| rank(rule, option)).collect();
        let best = ranks.iter().min();
        let mut each = ranks.iter();
        options.retain(|_| each.next() == best);
        if options.len() < ranks.len() {
            filters.push((name, options.len()));
        }
    }
    (options[0], filters)
}

struct Run<'a> {
    rules: &'a RuleList,
    component: &'a Component<'a>,
    summaries: Vec<PatternSummary<'a>>,
    trace: Option<&'a mut Trace>,
}

impl Search for RuleList {
    fn plan(
        &self,
        component: &Component<'_>,
        _: Requirement,
        trace: Option<&mut Trace>,
    ) -> Result<Plan> {
        let summaries = component.patterns.iter().zip(&component.sizes).map(|(pattern, size)| {
            let atoms = pattern.triple.map(|slot| component.constants.term(slot.atom()?));
            PatternSummary { atoms, rows: size.rows as u64 }
        });
        let mut run = Run { rules: self, component, summaries: summaries.collect(), trace };
        let collapse = Collapse::of(component.patterns);
        let mut seeds = Vec::new();
        let mut scans = Vec::new();
        for pattern in 0..component.patterns.len() {
            let (seed, scan) = run.access(&collapse, pattern)?;
            seeds.push(seed);
            scans.push(Some(scan));
        }
        let graph = JoinGraph::new(&collapse, seeds);
        if let Some(trace) = &mut run.trace {
            trace.seeds.clone_from(&graph.seeds);
        }
        run.join_all(&graph, scans)
    }
}

impl Run<'_> {
    fn record(&mut self, choice: Choice, options: usize, filters: Vec<(&str, usize)>) {
        if let Some(trace) = &mut self.trace {
            let filters = filters.into_iter().map(|(rule, left)| (rule.to_owned(), left)).collect();
            trace.decisions.push(Decision { choice, options, filters });
        }
    }

    /// Decision points 1 and 4: a pattern's seed among its atoms, then its scan among the roles
    /// of that atom. The nil atom reads all of SOP.
    fn access(&mut self, collapse: &Collapse<'_>, index: usize) -> Result<(usize, Plan)> {
        let rules = self.rules;
        let pattern = &self.component.patterns[index];
        let summary = self.summaries[index];
        let mut options = [None; 3];
        for (role, option) in Role::TRIPLE.into_iter().zip(&mut options) {
            if let (Some(atom), Some(position)) = (pattern.atom(role), Position::of(role)) {
                let alone = Role::TRIPLE.map(|other| (other == role).then_some(atom));
                let rows = self.component.statistics.pattern_size(alone)?;
                *option = Some(SeedOption { pattern: &summary, position, rows });
            }
        }
        let choose = |roles: Vec<usize>| {
            let named = rules.seed.iter().map(|rule| (rule.name(), &**rule));
            decide(roles, named, |rule, role| options[role].map_or(0, |seed| rule.rank(&seed)))
        };
        let roles: Vec<usize> = (0..3).filter(|&role| options[role].is_some()).collect();
        let (role, filters) =
            if roles.is_empty() { (0, Vec::new()) } else { choose(roles.clone()) };
        let atom = pattern.triple[role].atom();
        let seed =
            collapse.nodes.iter().take_while(|&node| *node != Node::Atom(atom, index)).count();
        self.record(Choice::Seed { pattern: index, atom }, roles.len().max(1), filters);

        let mut same = roles;
        same.retain(|&other| pattern.triple[other].atom() == atom);
        let count = same.len().max(1);
        let filters = if count > 1 { choose(same).1 } else { Vec::new() };
        let scan = self.component.scan_seeded(index, Bucket::led_by(Role::TRIPLE[role]))?;
        self.record(Choice::scan(index, &scan), count, filters);
        Ok((seed, scan))
    }

    /// Decision points 2 and 3, until no edge is left between two parts of the plan.
    fn join_all(&mut self, graph: &JoinGraph, mut parts: Vec<Option<Plan>>) -> Result<Plan> {
        let rules = self.rules;
        let sizes = graph.edges.iter().map(|edge| self.component.pair_rows(&edge.label));
        let sizes = sizes.collect::<Result<Vec<f64>>>()?;
        let mut part_of: Vec<usize> = (0..parts.len()).collect();
        let mut open: Vec<usize> = (0..graph.edges.len()).collect();
        let mut merges = HashMap::new();
        while !open.is_empty() {
            let named = rules.join.iter().map(|rule| (rule.name(), &**rule));
            let (chosen, filters) = decide(open.clone(), named, |rule, index| {
                let edge = &graph.edges[index];
                let [a, b] = edge.patterns.map(|pattern| part_of[pattern]);
                let is_merge = *merges.entry([a, b]).or_insert_with(|| {
                    parts[a].as_ref().zip(parts[b].as_ref()).is_some_and(|(a, b)| a.merges_with(b))
                });
                let patterns = edge.patterns.map(|pattern| &self.summaries[pattern]);
                let rows = sizes[index].ceil() as u64;
                rule.rank(&JoinOption { patterns, label: &edge.label, is_merge, rows })
            });
            let patterns = graph.edges[chosen].patterns;
            let [a, b] = patterns.map(|pattern| part_of[pattern]);
            let Some((left, right)) = parts[a].take().zip(parts[b].take()) else { break };
            let joined = left.join(right);
            self.record(Choice::join(patterns, &joined), open.len(), filters);
            parts[a] = Some(joined);
            part_of.iter_mut().filter(|part| **part == b).for_each(|part| *part = a);
            merges.retain(|pair, _| !pair.contains(&a) && !pair.contains(&b));
            open.retain(|&edge| {
                let [i, j] = graph.edges[edge].patterns;
                part_of[i] != part_of[j]
            });
        }
        Ok(parts.into_iter().flatten().reduce(Plan::join).unwrap_or_else(Plan::unit))
    }
}
