//! Walking a path from one start at a time: a breadth-first search over pairs of a node and an
//! automaton's state. A wide frontier is expanded on all threads. To a given end it searches
//! [from both sides](super::meet), and after many starts it asks the [condensed graph](super::closure).

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use triplet_dictionary::Id;
use triplet_index::{Bucket, Role};

use super::closure::Closure;
use super::expand::{Direction, Expander};
use super::meet::Meeting;
use super::visited::{Reached, Visited};
use super::{Term, Walk};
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
    /// So many more ends have been found, but are not named, since no column has them.
    unnamed: usize,
    meeting: Meeting,
    is_meeting: bool,
    closure: Closure,
    /// The rows that it has read and told the walk of.
    told: u64,
    memory: Reservation,
}

impl PathSearch {
    pub(crate) fn new(walk: &Arc<Walk>) -> Self {
        Self {
            walk: Arc::clone(walk),
            expander: Expander::new(walk),
            keys: Vec::new(),
            start: Id::NONE,
            starts: 0..0,
            frontier: Vec::new(),
            reached: Reached::default(),
            visited: Visited::new(),
            unnamed: 0,
            meeting: Meeting::default(),
            is_meeting: false,
            closure: Closure::default(),
            told: 0,
            memory: walk
                .context
                .memory
                .reserve("the set of nodes that a property path has reached"),
        }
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

    fn graph(&self) -> Id {
        self.walk.graph.and_then(|place| self.keys.get(place).copied()).unwrap_or_default()
    }

    fn begin(&mut self, start: Id, needs_node: bool) -> Result<()> {
        self.start = start;
        let graph = self.graph();
        let target = self.term(self.walk.ends[1]);
        let walk = &*self.walk;
        let unheard =
            self.expander.rows_read - std::mem::replace(&mut self.told, self.expander.rows_read);
        if unheard > 0 && walk.condense_after.is_some() {
            walk.rows_read.fetch_add(unheard, Relaxed);
        }
        if let Some(all) = walk.condensation()?
            && let Some(from) = all.start([graph, start])
        {
            match target.map(|target| all.end([graph, target])) {
                Some(to) => {
                    self.unnamed =
                        usize::from(to.is_some_and(|to| self.closure.connects(all, from, to)))
                }
                None if walk.output.contains(&Term::End) => {
                    self.closure.ends(all, from, &mut self.reached.ends)
                }
                None => self.unnamed = self.closure.count(all, from),
            }
        } else if walk.states[0].1
            && !(if needs_node { self.is_node(start)? } else { walk.is_in(graph)? })
        {
            // No edge leaves it there either.
        } else if let Some(target) = target {
            self.meeting.begin(&self.walk, start, target);
            self.is_meeting = true;
        } else {
            if !self.walk.is_shared {
                self.visited.clear();
            }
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
                expander.expand(walk, keys, pair, Direction::Forwards, |pair| {
                    next[partitioner.of(&[&[pair.0]], 0)].push(pair)
                })?;
            }
            context.count_read(expander.rows_read);
            walk.rows_read.fetch_add(expander.rows_read, Relaxed);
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
        let rest = self.reached.ends.len().saturating_sub(room);
        let unnamed = if out.columns.is_empty() { self.unnamed } else { self.unnamed.min(room) };
        self.unnamed -= unnamed;
        out.len += self.reached.ends.len() - rest + unnamed;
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
        let graph = self.graph();
        keys.clone_into(&mut self.keys);
        let waiting = [&mut self.frontier, &mut self.reached.frontier];
        // What a search has left undone, a later one must be able to do.
        let is_undone = waiting.iter().any(|it| !it.is_empty()) || !self.reached.ends.is_empty();
        waiting.into_iter().for_each(Vec::clear);
        if is_undone || graph != self.graph() {
            self.visited.clear();
        }
        self.reached.ends.clear();
        self.unnamed = 0;
        self.is_meeting = false;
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
            if !self.reached.ends.is_empty() || self.unnamed > 0 {
                self.give(end - out.len, out);
            }
            if out.len >= end {
                let is_done = self.frontier.is_empty() && self.reached.frontier.is_empty();
                if is_done && self.starts.is_empty() && self.unnamed + self.reached.ends.len() == 0
                {
                    return Ok(true);
                }
                break;
            } else if self.is_meeting {
                let outcome =
                    self.meeting.advance(effort, &self.walk, &self.keys, &mut self.expander)?;
                let Some(connects) = outcome else { break };
                self.is_meeting = false;
                self.unnamed = connects.into();
            } else if self.is_wide() {
                self.expand_together()?;
                break;
            } else if let Some(pair) = self.frontier.pop() {
                let Self { walk, expander, keys, visited, reached, .. } = self;
                expander.expand(walk, keys, pair, Direction::Forwards, |pair| {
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
        self.memory.require(self.visited.bytes() + self.meeting.bytes() + 16 * waiting)?;
        Ok(false)
    }

    fn take_rows_read(&mut self) -> u64 {
        let rows = std::mem::take(&mut self.expander.rows_read);
        self.walk.rows_read.fetch_add(rows - std::mem::take(&mut self.told), Relaxed);
        rows
    }
}
