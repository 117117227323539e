//! One step of a search: the edges that leave a node in a state.

use triplet_dictionary::Id;
use triplet_index::Cursor;
use triplet_planner::path::Predicates;

use super::Walk;
use crate::Result;

/// The most edges that are read at once.
const READ: u64 = 4096;

/// One thread's cursors over the edges of a path.
pub(super) struct Expander {
    /// By move, made when it is first needed.
    cursors: Vec<Option<Cursor>>,
    reached: [Vec<Id>; 2],
    pub(super) rows_read: u64,
}

impl Expander {
    pub(super) fn new(walk: &Walk) -> Self {
        Self { cursors: vec![None; walk.targets.len()], reached: Default::default(), rows_read: 0 }
    }

    /// Gives `reach` each node and state that is one edge on, for a left row with these `keys`.
    #[inline]
    pub(super) fn expand(
        &mut self,
        walk: &Walk,
        keys: &[Id],
        (node, state): (Id, u32),
        mut reach: impl FnMut((Id, u32)),
    ) -> Result<()> {
        for &place in &walk.states[state as usize].0 {
            let Some(edge) = &walk.path.automaton.moves[place].1 else { continue };
            let cursor = match &mut self.cursors[place] {
                Some(cursor) => cursor,
                none => none.insert(walk.cursor(edge)?),
            };
            cursor.rebind(walk.atoms(keys, edge.roles()[0], node))?;
            self.rows_read += 1;
            while cursor.remaining() > 0 {
                self.reached.iter_mut().for_each(Vec::clear);
                self.rows_read += cursor.remaining().min(READ);
                cursor.read(READ as usize, &mut self.reached)?;
                if cursor.remaining() > 0 {
                    walk.context.check()?;
                }
                for (row, &next) in self.reached[0].iter().enumerate() {
                    if edge.objects.contains(if edge.forward { next } else { node })
                        && !matches!(&edge.predicates, Predicates::Except(ids) if ids.contains(&self.reached[1][row]))
                    {
                        reach((next, walk.targets[place]));
                    }
                }
            }
        }
        Ok(())
    }
}
