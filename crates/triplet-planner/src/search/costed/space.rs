//! The ways of joining some parts of a group, and what each costs. A search only chooses which
//! sets of parts to try together.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use smallvec::SmallVec;
use triplet_index::Bucket;

use crate::access::{self, Access};
use crate::cardinality::touched;
use crate::component::{Component, Probe};
use crate::estimate::Estimate;
use crate::parts::Parts;
use crate::physical::{Cost, Side, Step, Walk};
use crate::search::Requirement;
use crate::topology::{Junction, Topology};
use crate::{Result, Var};

/// A candidate's place in its [`Space`].
pub(crate) type Choice = usize;

type Choices = SmallVec<[Choice; 4]>;

/// A plan for some parts, in outline.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Candidate {
    pub(crate) parts: Parts,
    pub(crate) rows: f64,
    pub(crate) cost: Cost,
    /// The variable by which its rows ascend, if that can be of use.
    pub(crate) order: Option<Var>,
    pub(crate) how: How,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum How {
    Scan(usize, Bucket),
    /// A part that is not a pattern, on its own.
    Given(usize),
    Merge(Choice, Choice),
    /// The probe and the build side.
    Hash(Choice, Choice),
    Lookup(Choice, usize, Bucket),
    /// A path, from its first or its second end.
    Walk(Choice, usize, usize),
    Bind(Choice, usize),
    /// On this variable, for the rows of a candidate or on its own.
    Intersect(Option<Choice>, Var),
}

/// The join methods that a search may use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Methods {
    MergeAndHash,
    All,
}

pub(crate) struct Space<'a> {
    pub(crate) component: &'a Component<'a>,
    pub(crate) topology: &'a Topology,
    pub(crate) estimate: &'a mut dyn Estimate,
    pub(crate) candidates: Vec<Candidate>,
    /// For each set of parts that has been tried: its rows, and its candidates that none beats.
    kept: HashMap<Parts, (f64, Choices)>,
    /// By pattern and the roles that are given, as bits.
    accesses: HashMap<(usize, u8), Vec<Access>>,
    required: Requirement,
    pub(super) methods: Methods,
    /// The rows of the whole group.
    total: f64,
    /// Candidates that score more than this are not kept.
    pub(crate) bound: f64,
    /// How many joins have been priced.
    pub(crate) steps: usize,
}

impl<'a> Space<'a> {
    pub(crate) fn new(
        component: &'a Component<'a>,
        topology: &'a Topology,
        estimate: &'a mut dyn Estimate,
        required: Requirement,
        methods: Methods,
    ) -> Result<Self> {
        let total = if required.limit.is_some() { estimate.rows(topology.all)? } else { 0.0 };
        let (candidates, kept, accesses) = Default::default();
        let bound = f64::INFINITY;
        let mut space = Self {
            component,
            topology,
            estimate,
            candidates,
            kept,
            accesses,
            required,
            methods,
            total,
            bound,
            steps: 0,
        };
        for part in 0..component.len() {
            let parts = Parts::one(part);
            let rows = space.rows(Parts::one(part))?;
            if let Some(other) = component.other(part) {
                let cost = other.plan.cost;
                let order = other.plan.order.first().copied();
                space.offer(Candidate { parts, rows, cost, order, how: How::Given(part) });
                continue;
            }
            let pattern = &component.patterns[part];
            for bucket in pattern.buckets(component.statistics.snapshot()) {
                let cost = Cost::scan(touched(pattern, bucket, component.statistics)?, rows);
                let order = bucket.roles().into_iter().find_map(|role| pattern.var(role));
                space.offer(Candidate { parts, rows, cost, order, how: How::Scan(part, bucket) });
            }
        }
        Ok(space)
    }

    pub(crate) fn rows(&mut self, parts: Parts) -> Result<f64> {
        if let Some(&(rows, _)) = self.kept.get(&parts) {
            return Ok(rows);
        }
        let rows = self.estimate.rows(parts)?.max(1e-3);
        self.kept.insert(parts, (rows, Choices::new()));
        Ok(rows)
    }

    /// The candidates for a set of parts, the cheapest first.
    pub(crate) fn choices(&self, parts: Parts) -> &[Choice] {
        self.kept.get(&parts).map_or(&[], |(_, choices)| choices)
    }

    /// The parts of each join in a candidate, each before those that contain it.
    pub(crate) fn joins(&self, choice: Choice) -> Vec<Parts> {
        let mut joins = Vec::new();
        let mut open = vec![choice];
        while let Some(Candidate { parts, how, .. }) =
            open.pop().map(|choice| &self.candidates[choice])
        {
            match *how {
                How::Scan(..) | How::Given(_) => continue,
                How::Merge(left, right) | How::Hash(left, right) => open.extend([left, right]),
                How::Lookup(left, ..) | How::Walk(left, ..) | How::Bind(left, _) => open.push(left),
                How::Intersect(left, _) => open.extend(left),
            }
            joins.push(*parts);
        }
        joins.reverse();
        joins
    }

    /// What a candidate costs the query, which may not read all of its rows or like their order.
    pub(crate) fn score(&self, choice: Choice) -> f64 {
        self.score_of(&self.candidates[choice])
    }

    fn score_of(&self, candidate: &Candidate) -> f64 {
        let is_unwanted = self.required.order.is_some() && self.required.order != candidate.order;
        let penalty = if is_unwanted && candidate.parts == self.topology.all { 8.0 } else { 0.0 };
        candidate.cost.of_share(self.required.share(self.total, candidate.order))
            + penalty * candidate.rows
    }

    /// Keeps a candidate unless one that is no dearer has an order as useful.
    pub(crate) fn offer(&mut self, mut candidate: Candidate) {
        if candidate.cost.setup > self.bound {
            return;
        }
        let outside = self.topology.all - candidate.parts;
        let is_useful = |&var: &Var| {
            self.required.order == Some(var)
                || self.topology.junction(var).is_some_and(|it| it.parts.meets(&outside))
        };
        candidate.order = candidate.order.filter(is_useful);
        let score = self.score_of(&candidate);
        let beats = |a: Option<Var>, b: Option<Var>| b.is_none() || a == b;
        let rivals = self.choices(candidate.parts);
        let is_beaten = |&rival: &Choice| {
            self.score(rival) <= score && beats(self.candidates[rival].order, candidate.order)
        };
        if score > self.bound || rivals.iter().any(is_beaten) {
            return;
        }
        let mut choices = Choices::from_slice(rivals);
        choices.retain(|&mut rival| {
            self.score(rival) < score || !beats(candidate.order, self.candidates[rival].order)
        });
        choices.insert(
            choices.partition_point(|&rival| self.score(rival) <= score),
            self.candidates.len(),
        );
        self.candidates.push(candidate);
        self.kept.insert(candidate.parts, (candidate.rows, choices));
    }

    /// Offers every join of a candidate for `left` with one for `right`, in these roles.
    pub(crate) fn join(&mut self, left: Parts, right: Parts) -> Result<()> {
        let parts = left | right;
        let topology = self.topology;
        let rows = self.rows(parts)?;
        let shared: SmallVec<[&Junction; 4]> = topology.between(left, right).collect();
        let [lefts, rights] = [left, right].map(|parts| Choices::from_slice(self.choices(parts)));
        let only = right.iter().next().filter(|_| right.len() == 1 && self.methods == Methods::All);
        for &l in &lefts {
            self.steps += 1;
            let ours = self.candidates[l];
            let offer = |space: &mut Self, cost, order, how| {
                space.offer(Candidate { parts, rows, cost, order, how })
            };
            if let Some(&r) = rights.first() {
                // A scan skips by the key that it is sorted by, whatever the others are.
                let sought = shared.iter().position(|junction| Some(junction.var) == ours.order);
                let keys = sought.map_or(&shared[..], |place| &shared[place..=place]);
                let [probe, build] = [l, r].map(|choice| self.side(choice, keys));
                offer(
                    self,
                    Cost::hash(probe, build, shared.len(), true, rows),
                    ours.order,
                    How::Hash(l, r),
                );
            }
            let key = shared.iter().find(|junction| Some(junction.var) == ours.order);
            let sorted = rights.iter().copied().find(|&r| self.candidates[r].order == ours.order);
            if let Some((&key, r)) = key.zip(sorted) {
                let [a, b] = [l, r].map(|choice| self.side(choice, &[key]));
                // Variables beyond the key are compared pair by pair.
                let pairs = if shared.len() > 1 {
                    2.0 * rows.max(a.rows * b.rows / a.keys.max(b.keys))
                } else {
                    rows
                };
                offer(self, Cost::merge(a, b, pairs), ours.order, How::Merge(l, r));
            }
            if let Some((cost, how)) =
                only.map_or(Ok(None), |part| self.probe(l, part, &shared, rows))?
            {
                offer(self, cost, ours.order.filter(|_| !matches!(how, How::Bind(..))), how);
            }
        }
        Ok(())
    }

    pub(crate) fn side(&self, choice: Choice, keys: &[&Junction]) -> Side {
        let Candidate { parts, rows, cost, order, .. } = &self.candidates[choice];
        let distinct: f64 = keys.iter().map(|key| key.distinct(parts)).product();
        let is_sorted = keys.iter().any(|key| Some(key.var) == *order);
        Side { cost: *cost, rows: *rows, keys: distinct.min(*rows).max(1e-3), is_sorted }
    }

    /// How a pattern is looked up for so many `keys` of a candidate.
    fn access(&mut self, part: usize, left: Choice, keys: f64) -> Result<Option<Access>> {
        let component = self.component;
        let topology = self.topology;
        let Candidate { parts, order, .. } = self.candidates[left];
        let is_given =
            |var| topology.junction(var).is_some_and(|junction| junction.parts.meets(&parts));
        let pattern = &component.patterns[part];
        let given = pattern.occurrences().filter(|&(_, var)| is_given(var));
        let key = (part, given.fold(0, |bits, (role, _)| bits | 1 << role as u8));
        let accesses = match self.accesses.entry(key) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(access::lookups(
                pattern,
                &component.sizes[part],
                is_given,
                None,
                component.statistics,
            )?),
        };
        Ok(access::cheapest(accesses, order, keys))
    }

    /// The way of answering one part for each row of a candidate, if there is one.
    fn probe(
        &mut self,
        left: Choice,
        part: usize,
        shared: &[&Junction],
        rows: f64,
    ) -> Result<Option<(Cost, How)>> {
        let side = self.side(left, shared);
        let parts = self.candidates[left].parts;
        let is_certain = |var| shared.iter().any(|it| it.var == var && it.certain.meets(&parts));
        let Some(other) = self.component.other(part) else {
            let order = self.candidates[left].order;
            return Ok(self.access(part, left, side.keys)?.map(|access| {
                let touched = rows + side.rows * (access.read - access.matches);
                (
                    Cost::lookup(side, access.search(order, side.keys), touched, rows),
                    How::Lookup(left, part, access.bucket),
                )
            }));
        };
        Ok(match &other.probe {
            Probe::Never => None,
            &Probe::Bind(leaves) => {
                let right = leaves * (1500.0 + 220.0 * side.rows.max(rows));
                Some((Cost::bind(side, right, rows), How::Bind(left, part)))
            }
            Probe::Walk(walks) => {
                let price = |(end, walk): (usize, &crate::Plan)| {
                    let Step::Walk(Walk { path, .. }) = &walk.step else { return None };
                    let start = path.ends[0].var();
                    let is_given = start.is_none_or(|var| shared.iter().any(|it| it.var == var));
                    // A row that leaves the start unbound walks from every node.
                    let is_risky = start.is_some_and(|var| !is_certain(var)) && side.rows > 16.0;
                    let cost = Cost::lookup(side, 200.0, walk.cost_of_walks(side.rows) / 2.0, rows);
                    let is_able = is_given && !is_risky && path.graphs.var().is_none_or(is_certain);
                    is_able.then_some((cost, How::Walk(left, part, end)))
                };
                walks
                    .iter()
                    .enumerate()
                    .filter_map(price)
                    .min_by(|a, b| a.0.total().total_cmp(&b.0.total()))
            }
        })
    }
}
