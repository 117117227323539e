//! Walking a path: a breadth-first search over pairs of a node and an automaton's state.

use std::sync::Arc;

use hashbrown::HashSet;
use triplet_dictionary::Id;
use triplet_index::{Bucket, Cursor, Role};
use triplet_planner::path::Predicates;

use super::{Term, Walk};
use crate::join::each_row::Finder;
use crate::memory::Reservation;
use crate::{Batch, Result};

/// In place of a state: the node has been given as an end.
const GIVEN: u32 = u32::MAX;

pub(in crate::join) struct Walker {
    walk: Arc<Walk>,
    /// By move, made when it is first needed.
    cursors: Vec<Option<Cursor>>,
    keys: Vec<Id>,
    start: Id,
    /// The starts still to try, for a row that gives none.
    starts: std::ops::Range<u64>,
    /// Pairs still to leave from, at the current distance and at the next.
    frontier: [Vec<(Id, u32)>; 2],
    seen: HashSet<(Id, u32)>,
    /// Ends that have been found and not yet given.
    found: Vec<Id>,
    /// Whether a node can be reached in several states that a walk can end in.
    can_repeat: bool,
    reached: [Vec<Id>; 2],
    rows_read: u64,
    memory: Reservation,
}

impl Walker {
    pub(in crate::join) fn new(walk: &Arc<Walk>) -> Self {
        Self {
            walk: Arc::clone(walk),
            cursors: vec![None; walk.targets.len()],
            keys: Vec::new(),
            start: Id::NONE,
            starts: 0..0,
            frontier: Default::default(),
            seen: HashSet::new(),
            found: Vec::new(),
            can_repeat: walk.states.iter().filter(|(_, can_end)| *can_end).count() > 1,
            reached: Default::default(),
            rows_read: 0,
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

    fn atoms(&self, role: Role, node: Id) -> impl Iterator<Item = (Role, Id)> + use<> {
        [(role, node)]
            .into_iter()
            .chain(self.walk.graph.map(|place| (Role::Graph, self.keys[place])))
    }

    fn is_node(&mut self, node: Id) -> Result<bool> {
        for role in [Role::Subject, Role::Object] {
            let mut scan = self.walk.scan(Bucket::led_by(role), role);
            self.atoms(role, node).for_each(|(role, id)| scan.fixed[role as usize] = Some(id));
            let mut cursor = self.walk.context.snapshot.scan(scan)?;
            self.rows_read += 1;
            while cursor.remaining() > 0 {
                if cursor.is_exact() || cursor.read(128, &mut [])? > 0 {
                    return Ok(true);
                }
                self.rows_read += 128;
            }
        }
        Ok(false)
    }

    fn begin(&mut self, start: Id, needs_node: bool) -> Result<()> {
        // Clearing takes as long as the table is large.
        if self.seen.capacity() > 256 + 8 * self.seen.len() {
            self.seen = HashSet::new()
        } else {
            self.seen.clear()
        }
        self.frontier.iter_mut().for_each(Vec::clear);
        self.start = start;
        if !(needs_node && self.walk.states[0].1) || self.is_node(start)? {
            self.reach(start, 0);
        }
        Ok(())
    }

    #[inline]
    fn reach(&mut self, node: Id, state: u32) {
        if self.seen.insert((node, state)) {
            let (moves, can_end) = &self.walk.states[state as usize];
            self.frontier[1].extend((!moves.is_empty()).then_some((node, state)));
            if *can_end && (!self.can_repeat || self.seen.insert((node, GIVEN))) {
                self.found.push(node);
            }
        }
    }

    fn leave(&mut self, walk: &Walk, node: Id, state: u32) -> Result<()> {
        let mut reached = std::mem::take(&mut self.reached);
        for &place in &walk.states[state as usize].0 {
            let Some(edge) = &walk.path.automaton.moves[place].1 else { continue };
            let atoms = self.atoms(edge.roles()[0], node);
            match &mut self.cursors[place] {
                Some(cursor) => cursor,
                none => none.insert(walk.cursor(edge)?),
            }
            .rebind(atoms)?;
            self.rows_read += 1;
            while let Some(cursor) =
                self.cursors[place].as_mut().filter(|cursor| cursor.remaining() > 0)
            {
                reached.iter_mut().for_each(Vec::clear);
                self.rows_read += cursor.remaining().min(4096);
                cursor.read(4096, &mut reached)?;
                if cursor.remaining() > 0 {
                    walk.context.check()?;
                }
                for (row, &next) in reached[0].iter().enumerate() {
                    if edge.objects.contains(if edge.forward { next } else { node })
                        && !matches!(&edge.predicates, Predicates::Except(ids) if ids.contains(&reached[1][row]))
                    {
                        self.reach(next, walk.targets[place]);
                    }
                }
            }
        }
        self.reached = reached;
        Ok(())
    }

    /// Gives at most `room` of the ends that have been found.
    fn give(&mut self, room: usize, out: &mut Batch) {
        if let Some(target) = self.term(self.walk.ends[1]) {
            self.found.retain(|&node| node == target);
            self.frontier.iter_mut().filter(|_| !self.found.is_empty()).for_each(Vec::clear);
        }
        let rest = self.found.len().saturating_sub(room);
        out.len += self.found.len() - rest;
        for (column, &term) in out.columns.iter_mut().zip(&self.walk.output) {
            match self.term(term) {
                Some(id) => column.resize(out.len, id),
                None => column.extend_from_slice(&self.found[rest..]),
            }
        }
        self.found.truncate(rest);
    }
}

impl Finder for Walker {
    fn start(&mut self, keys: &[Id]) -> Result<()> {
        keys.clone_into(&mut self.keys);
        self.found.clear();
        self.frontier.iter_mut().for_each(Vec::clear);
        self.starts = 0..0;
        match self.term(self.walk.ends[0]).filter(|id| !id.is_none()) {
            Some(start) => self.begin(start, self.walk.path.needs_node)?,
            None => self.starts = 1..self.walk.context.snapshot.end().0,
        }
        Ok(())
    }

    fn find(&mut self, effort: usize, out: &mut Batch) -> Result<bool> {
        let (walk, end) = (Arc::clone(&self.walk), out.len + effort);
        for _ in 0..effort {
            if !self.found.is_empty() {
                self.give(end - out.len, out);
            }
            if out.len == end {
                break;
            } else if let Some((node, state)) = self.frontier[0].pop() {
                self.leave(&walk, node, state)?;
            } else if !self.frontier[1].is_empty() {
                // Lookups are cheapest when they ascend.
                self.frontier.swap(0, 1);
                self.frontier[0].sort_unstable_by(|a, b| b.cmp(a));
            } else if let Some(start) = self.starts.next() {
                self.begin(Id(start), true)?;
            } else {
                return Ok(true);
            }
        }
        self.memory.require(
            self.seen.allocation_size() + 16 * (self.frontier[0].len() + self.frontier[1].len()),
        )?;
        Ok(false)
    }

    fn take_rows_read(&mut self) -> u64 {
        std::mem::take(&mut self.rows_read)
    }
}
