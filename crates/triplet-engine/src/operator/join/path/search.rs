//! Walking a path: a breadth-first search over pairs of a node and an automaton's state. A wide
//! frontier is expanded on all threads.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_index::{Bucket, Role};
use triplet_planner::path::PathPattern;
use triplet_planner::{Plan, Var};

use super::expand::Expander;
use super::visited::{Reached, Visited};
use super::{Term, Walk};
use crate::context::Context;
use crate::hash_table::Partitioner;
use crate::memory::Reservation;
use crate::operator::join::nested_loop::Finder;
use crate::sort::sample_sort;
use crate::{Batch, Result};

pub(crate) struct PathSearch {
    walk: Arc<Walk>,
    expander: Expander,
    keys: Vec<Id>,
    start: Id,
    /// The starts still to try, for a row that gives none.
    starts: std::ops::Range<u64>,
    /// Pairs still to leave from at the current distance, in descending order.
    frontier: Vec<(Id, u32)>,
    /// Those at the next distance, and the ends that have not been given.
    reached: Reached,
    visited: Visited,
    memory: Reservation,
}

impl PathSearch {
    /// What makes a search for each thread.
    pub(crate) fn factory(
        plan: &Plan,
        path: &PathPattern,
        keys: &[Var],
        context: &Arc<Context>,
    ) -> Result<impl Fn() -> Self + use<>> {
        let walk = Walk::new(plan, path, keys, context)?;
        Ok(move || Self {
            walk: Arc::clone(&walk),
            expander: Expander::new(&walk),
            keys: Vec::new(),
            start: Id::NONE,
            starts: 0..0,
            frontier: Vec::new(),
            reached: Reached::default(),
            visited: Visited::new(),
            memory: walk
                .context
                .memory
                .reserve("the set of nodes that a property path has reached"),
        })
    }

    /// `None` for the end of a walk that may end anywhere.
    fn term(&self, term: Term) -> Option<Id> {
        match term {
            Term::Constant(id) => Some(id),
            Term::Key(place) => Some(self.keys[place]),
            Term::Start => Some(self.start),
            Term::End => None,
        }
    }

    fn is_node(&mut self, node: Id) -> Result<bool> {
        for role in [Role::Subject, Role::Object] {
            let mut scan = self.walk.scan(Bucket::led_by(role), role);
            self.walk
                .atoms(&self.keys, role, node)
                .for_each(|(role, id)| scan.fixed[role as usize] = Some(id));
            let mut cursor = self.walk.context.snapshot.scan(scan)?;
            self.expander.rows_read += 1;
            while cursor.remaining() > 0 {
                if cursor.is_exact() || cursor.read(128, &mut [])? > 0 {
                    return Ok(true);
                }
                self.expander.rows_read += 128;
            }
        }
        Ok(false)
    }

    fn give_up(&mut self) {
        self.frontier.clear();
        self.reached.frontier.clear();
    }

    fn begin(&mut self, start: Id, needs_node: bool) -> Result<()> {
        self.visited.clear();
        self.start = start;
        if !(needs_node && self.walk.states[0].1) || self.is_node(start)? {
            self.visited.partition(start).visit(&self.walk, (start, 0), &mut self.reached);
        }
        Ok(())
    }

    /// Whether other threads should help with the frontier.
    fn is_wide(&self) -> bool {
        let context = &self.walk.context;
        self.frontier.len() > context.batch_rows()
            && self.walk.is_drained
            && context.scheduler.threads() > 1
    }

    /// Threads expand stretches of the frontier, and then each visits the pairs of some partitions.
    fn expand_together(&mut self) -> Result<()> {
        let Self { walk, keys, visited, frontier, .. } = self;
        let context = &walk.context;
        visited.split(Partitioner::for_rows(usize::MAX, context));
        let each = context.batch_rows().div_ceil(4);
        let most =
            (64 * each * context.scheduler.threads()).min(context.memory.budget() / 4096).max(each);
        let some = frontier.split_off(frontier.len().saturating_sub(most));
        let partitioner = visited.partitioner;
        let stretches = context.map(some.chunks(each), |pairs| {
            let mut expander = Expander::new(walk);
            let mut next = vec![Vec::new(); partitioner.count()];
            for &pair in pairs.iter().rev() {
                expander.expand(walk, keys, pair, |pair| {
                    next[partitioner.of(&[&[pair.0]], 0)].push(pair)
                })?;
            }
            context.count_read(expander.rows_read);
            let mut memory =
                context.memory.reserve("the set of nodes that a property path has reached");
            memory.require(next.iter().map(|pairs| size_of_val(&pairs[..])).sum())?;
            Ok((next, memory))
        })?;
        let shares =
            context.map(visited.partitions.iter_mut().enumerate(), |(number, partition)| {
                let mut reached = Reached::default();
                stretches
                    .iter()
                    .flat_map(|(next, _)| &next[number])
                    .for_each(|&pair| partition.visit(walk, pair, &mut reached));
                Ok(reached)
            })?;
        for share in shares {
            self.reached.frontier.extend(share.frontier);
            self.reached.ends.extend(share.ends);
        }
        Ok(())
    }

    /// Gives at most `room` of the ends that have been found.
    fn give(&mut self, room: usize, out: &mut Batch) {
        if let Some(target) = self.term(self.walk.ends[1]) {
            self.reached.ends.retain(|&node| node == target);
            if !self.reached.ends.is_empty() {
                self.give_up();
            }
        }
        let rest = self.reached.ends.len().saturating_sub(room);
        out.len += self.reached.ends.len() - rest;
        for (column, &term) in out.columns.iter_mut().zip(&self.walk.output) {
            match self.term(term) {
                Some(id) => column.resize(out.len, id),
                None => column.extend_from_slice(&self.reached.ends[rest..]),
            }
        }
        self.reached.ends.truncate(rest);
    }
}

impl Finder for PathSearch {
    fn start(&mut self, keys: &[Id]) -> Result<()> {
        keys.clone_into(&mut self.keys);
        self.reached.ends.clear();
        self.give_up();
        self.starts = 0..0;
        match self.term(self.walk.ends[0]).filter(|id| !id.is_none()) {
            Some(start) => self.begin(start, self.walk.path.needs_node)?,
            None => self.starts = 1..self.walk.context.snapshot.end().0,
        }
        Ok(())
    }

    fn find(&mut self, effort: usize, out: &mut Batch) -> Result<bool> {
        let end = out.len + effort;
        for _ in 0..effort {
            if !self.reached.ends.is_empty() {
                self.give(end - out.len, out);
            }
            if out.len == end {
                break;
            } else if self.is_wide() {
                self.expand_together()?;
                break;
            } else if let Some(pair) = self.frontier.pop() {
                let Self { walk, expander, keys, visited, reached, .. } = self;
                expander.expand(walk, keys, pair, |pair| {
                    visited.partition(pair.0).visit(walk, pair, reached)
                })?;
            } else if !self.reached.frontier.is_empty() {
                // Lookups are cheapest when they ascend.
                std::mem::swap(&mut self.frontier, &mut self.reached.frontier);
                sample_sort(&mut self.frontier, |a, b| b.cmp(a), &self.walk.context)?;
            } else if let Some(start) = self.starts.next() {
                self.begin(Id(start), true)?;
            } else {
                return Ok(true);
            }
        }
        let waiting = self.frontier.len() + self.reached.frontier.len() + self.reached.ends.len();
        self.memory.require(self.visited.bytes() + 16 * waiting)?;
        Ok(false)
    }

    fn take_rows_read(&mut self) -> u64 {
        std::mem::take(&mut self.expander.rows_read)
    }
}
