//! One step of a search: the edges that leave a node in a state, or that lead to it.

use triplet_dictionary::Id;
use triplet_index::Cursor;
use triplet_planner::path::Edge;

use super::{Walk, follows};
use crate::Result;

/// The most edges that are read at once.
const READ: u64 = 4096;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Forwards,
    Backwards,
}

/// One thread's cursors over the edges of a path.
pub(super) struct Expander {
    /// By move and direction, made when it is first needed.
    cursors: Vec<[Option<Cursor>; 2]>,
    reached: [Vec<Id>; 2],
    pub(super) rows_read: u64,
}

/// The cursor over the triples by which a move leaves a node.
#[inline]
fn locate<'a>(
    cursor: &'a mut Option<Cursor>,
    walk: &Walk,
    keys: &[Id],
    (edge, direction): (&Edge, Direction),
    node: Id,
) -> Result<&'a mut Cursor> {
    let forward = edge.forward == (direction == Direction::Forwards);
    let cursor = match cursor {
        Some(cursor) => cursor,
        none => none.insert(walk.cursor(&Edge { forward, ..edge.clone() })?),
    };
    cursor.rebind(walk.atoms(keys, edge.roles()[direction as usize], node))?;
    Ok(cursor)
}

impl Expander {
    pub(super) fn new(walk: &Walk) -> Self {
        let cursors = vec![[None, None]; walk.path.automaton.moves.len()];
        Self { cursors, reached: Default::default(), rows_read: 0 }
    }

    /// How many rows it would read to expand a pair.
    pub(super) fn degree(
        &mut self,
        walk: &Walk,
        keys: &[Id],
        (node, state): (Id, u32),
        direction: Direction,
    ) -> Result<u64> {
        let mut rows = 0;
        for (place, edge, _) in walk.moves(state, direction) {
            let cursor = &mut self.cursors[place][direction as usize];
            rows += locate(cursor, walk, keys, (edge, direction), node)?.remaining();
        }
        Ok(rows)
    }

    /// Gives `reach` each node and state that is one edge away, for a left row with these `keys`.
    #[inline]
    pub(super) fn expand(
        &mut self,
        walk: &Walk,
        keys: &[Id],
        (node, state): (Id, u32),
        direction: Direction,
        mut reach: impl FnMut((Id, u32)),
    ) -> Result<()> {
        for (place, edge, next_state) in walk.moves(state, direction) {
            let cursor = &mut self.cursors[place][direction as usize];
            let cursor = locate(cursor, walk, keys, (edge, direction), node)?;
            let reaches_object = edge.forward == (direction == Direction::Forwards);
            self.rows_read += 1;
            while cursor.remaining() > 0 {
                self.reached.iter_mut().for_each(Vec::clear);
                self.rows_read += cursor.remaining().min(READ);
                cursor.read(READ as usize, &mut self.reached)?;
                if cursor.remaining() > 0 {
                    walk.context.check()?;
                }
                for (row, &next) in self.reached[0].iter().enumerate() {
                    let object = if reaches_object { next } else { node };
                    if follows(edge, object, || self.reached[1][row]) {
                        reach((next, next_state));
                    }
                }
            }
        }
        Ok(())
    }
}
