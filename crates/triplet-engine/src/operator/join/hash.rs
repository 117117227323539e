//! The hash join: the right input goes into a table, which the left probes.

use std::sync::Arc;

use triplet_dictionary::Id;

use super::matcher::{Matcher, Run};
use super::operator::join;
use super::{JoinTable, Layout};
use crate::memory::Reservation;
use crate::pipeline::Pipeline;
use crate::{Batch, Result};

/// A thread's batches are joined up until they have this many rows.
const SMALLEST_PIECE: usize = 64;

/// One thread's rows of the right input, each piece after the number of its morsel.
struct Share {
    pieces: Vec<(u64, Batch)>,
    len: usize,
    computed_bytes: usize,
    memory: Reservation,
}

/// The table, or `None` if it outgrows the memory budget and the join can sort and merge instead.
pub(crate) fn build(right: &Pipeline, layout: &Layout) -> Result<Option<Arc<JoinTable>>> {
    let context = &layout.context;
    let width = layout.right_width;
    let reserve = || {
        context.memory.reserve("one side of a join with no variable that both sides always bind")
    };
    let start = || Ok(Share { pieces: Vec::new(), len: 0, computed_bytes: 0, memory: reserve() });
    let collect = |share: &mut Share, batch: &mut Batch, morsel| {
        batch.compact();
        match share
            .pieces
            .last_mut()
            .filter(|(at, last)| width == 0 || *at == morsel && last.len < SMALLEST_PIECE)
        {
            Some((_, last)) => last.append(batch, 0..batch.len),
            None => share.pieces.push((morsel, batch.clone())),
        }
        share.len += batch.len;
        share.computed_bytes += batch.computed.bytes();
        let bytes = JoinTable::peak_bytes(share.len, width) + share.computed_bytes;
        if layout.can_merge() {
            Ok(share.memory.fits(bytes))
        } else {
            share.memory.require(bytes).map(|()| true)
        }
    };
    let Some(mut shares) = right.fold(start, collect)? else { return Ok(None) };
    let memory = reserve();
    if JoinTable::is_too_long(shares.iter().map(|share| share.len).sum()) {
        return if layout.can_merge() { Ok(None) } else { memory.refuse() };
    }
    // In their own order, rows that ascend by the key need no arranging, and the result is the
    // same on any number of threads.
    let mut pieces = Vec::from_iter(shares.iter_mut().flat_map(|share| share.pieces.drain(..)));
    pieces.sort_by_key(|piece| piece.0);
    let rows = Batch::concat(pieces.into_iter().map(|piece| piece.1).collect(), width, context)?;
    JoinTable::new(rows, layout, memory).map(|table| Some(Arc::new(table)))
}

pub(crate) fn probe(left: Pipeline, table: Arc<JoinTable>, layout: &Arc<Layout>) -> Pipeline {
    let shared = Arc::clone(layout);
    join(left, layout, move || {
        Ok(Prober { table: Arc::clone(&table), layout: Arc::clone(&shared) })
    })
}

struct Prober {
    table: Arc<JoinTable>,
    layout: Arc<Layout>,
}

impl Matcher for Prober {
    fn advance(&mut self, left: &Batch, _: usize, runs: &mut Vec<Run>) -> Result<usize> {
        let keys = left.view(&self.layout.keys[0]);
        self.table.probe(&keys, left.len, runs);
        if self.layout.is_loose {
            runs.retain(|run| !keys[0][run.left as usize].is_none());
            // For `MINUS` on just this variable, rows that do not both bind it never match.
            if self.layout.overlap.is_none() || !self.layout.checks.is_empty() {
                let mut unbound = Vec::new();
                self.table.probe(&[&[Id::NONE]], 1, &mut unbound);
                let all = Some(Run { left: 0, start: 0, end: self.table.rows.len as u32 })
                    .filter(|run| run.end > 0);
                let more = |(key, left): (&Id, u32)| {
                    Some(Run { left, ..if key.is_none() { all? } else { *unbound.first()? } })
                };
                runs.extend(keys[0].iter().zip(0..).filter_map(more));
                runs.sort_by_key(|run| run.left);
            }
        }
        Ok(left.len)
    }

    fn right(&self) -> &Batch {
        &self.table.rows
    }
}
