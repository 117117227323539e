//! Merging sorted runs. A run holds its rows one after the other, as ids.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_files::{SPOOL_BLOCK, Spool, SpoolReader};

use super::Key;
use crate::context::Context;
use crate::operator::Operator;
use crate::order::Orderer;
use crate::{Batch, Result};

/// How many runs are merged at once.
pub(super) fn fan_in(context: &Context) -> usize {
    (context.memory.budget() / 32 / SPOOL_BLOCK).clamp(4, 512)
}

pub(super) fn write(rows: &Batch, run: &mut Spool) -> Result<()> {
    for row in 0..rows.len {
        rows.columns.iter().try_for_each(|column| run.write(&column[row].0.to_ne_bytes()))?;
    }
    Ok(())
}

struct Head {
    reader: SpoolReader,
    row: Vec<Id>,
}

pub(super) struct Merger {
    heads: Vec<Head>,
    /// For each run that has rows left, bytes that sort as its next row does.
    heap: BinaryHeap<Reverse<(Vec<u8>, usize)>>,
    speller: Speller,
    width: usize,
    context: Arc<Context>,
}

struct Speller {
    keys: Vec<Key>,
    orderer: Orderer,
    term: Vec<u8>,
}

impl Speller {
    /// Moves to the next row of a run and sets `bytes` for it, or says that there is none.
    fn advance(&mut self, head: &mut Head, bytes: &mut Vec<u8>) -> Result<bool> {
        if head.reader.is_done() {
            return Ok(false);
        }
        head.reader.read(bytemuck::cast_slice_mut(&mut head.row))?;
        bytes.clear();
        for key in &self.keys {
            let (id, start) = (head.row[key.place], bytes.len());
            if let Some(ties) = key.by_value {
                self.orderer.push_key(id, ties, &mut self.term)?;
                // A zero is followed by a one, so that two zeros sort before any continuation.
                for &byte in &self.term {
                    bytes.extend_from_slice(&[byte, 1][..1 + usize::from(byte == 0)]);
                }
                bytes.extend([0, 0]);
            } else {
                bytes.extend(id.0.to_be_bytes());
            }
            bytes[start..].iter_mut().filter(|_| key.descending).for_each(|byte| *byte = !*byte);
        }
        Ok(true)
    }
}

impl Merger {
    pub(super) fn new(
        runs: Vec<Spool>,
        width: usize,
        keys: Vec<Key>,
        context: &Arc<Context>,
    ) -> Result<Self> {
        let mut speller = Speller { keys, orderer: Orderer::new(context), term: Vec::new() };
        let (mut heads, mut heap) = (Vec::new(), BinaryHeap::new());
        for run in runs {
            let (mut head, mut bytes) =
                (Head { reader: run.into_reader(), row: vec![Id::NONE; width] }, Vec::new());
            if speller.advance(&mut head, &mut bytes)? {
                heap.push(Reverse((bytes, heads.len())));
                heads.push(head);
            }
        }
        Ok(Self { heads, heap, speller, width, context: Arc::clone(context) })
    }

    pub(super) fn into_run(mut self) -> Result<Spool> {
        let (mut run, mut batch) = (self.context.scratch().spool(), Batch::default());
        while self.next(&mut batch)? {
            write(&batch, &mut run)?;
        }
        Ok(run)
    }
}

impl Operator for Merger {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        self.context.check()?;
        out.reset(self.width);
        while let Some(mut least) =
            self.heap.peek_mut().filter(|_| out.len < self.context.batch_rows())
        {
            let Reverse((bytes, run)) = &mut *least;
            let head = &mut self.heads[*run];
            out.columns.iter_mut().zip(&head.row).for_each(|(column, &id)| column.push(id));
            out.len += 1;
            if !self.speller.advance(head, bytes)? {
                PeekMut::pop(least);
            }
        }
        Ok(out.len > 0)
    }
}
