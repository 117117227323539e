//! Dictionary evaluation, for tests of text that are asked about many terms in no useful order.
//!
//! A term on its own costs several times as much to decode as the one after the last. So once a
//! test has seen a good share of a range of ids, it decides a whole block of terms at a time, in
//! a table that all the threads share.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};

use triplet_dictionary::Id;

use super::node::{Fault, Outcome, Rows};
use super::operand::Operand;
use crate::EngineError;
use crate::context::Context;
use crate::memory::Reservation;

/// Terms in a word of the table, which are those of a block of the dictionary.
const BLOCK: u64 = 16;
/// A test decides blocks once it has been asked about one in this many of the ids that it spans.
const SPARSEST: u64 = 24;

#[derive(Default)]
pub(super) struct Sweep {
    /// How many terms were decided one by one, and the span of their ids. The lowest is inverted.
    asked: AtomicU64,
    lowest: AtomicU64,
    highest: AtomicU64,
    /// Two bits for each term: 1 is an error, 2 false and 3 true. A word is 0 until it is decided.
    table: OnceLock<Option<(Vec<AtomicU32>, Reservation)>>,
    /// Whether a term was past a limit, which must not fail a query that never asks about it.
    is_given_up: AtomicBool,
}

impl Sweep {
    /// Records that the terms with these ascending ids were decided one by one.
    pub(super) fn record(&self, ids: &[Id], context: &Context) {
        let dictionary = context.snapshot.dictionary();
        let stored = &ids[ids.partition_point(|id| id.is_none())
            ..ids.partition_point(|&id| id < dictionary.end())];
        let Some((first, last)) = stored.first().zip(stored.last()) else { return };
        let asked = self.asked.fetch_add(stored.len() as u64, Relaxed) + stored.len() as u64;
        let lowest = !self.lowest.fetch_max(!first.0, Relaxed).max(!first.0);
        let highest = self.highest.fetch_max(last.0, Relaxed).max(last.0);
        // Making the table costs about as much as deciding one term in some thousands.
        if asked * SPARSEST >= (highest - lowest).max(dictionary.len() / 256)
            && asked >= context.batch_rows() as u64 / 8
        {
            self.table.get_or_init(|| {
                let words = dictionary.len().div_ceil(BLOCK) as usize;
                let mut reservation = context.memory.reserve("a memo");
                (4 * words <= context.memory.budget() / 16 && reservation.fits(4 * words))
                    .then(|| ((0..words).map(|_| AtomicU32::new(0)).collect(), reservation))
            });
        }
    }

    /// The outcome of `test` for the `ids` of the rows, unless it is not yet time for a sweep.
    pub(super) fn decide(
        &self,
        column: usize,
        ids: &[Id],
        test: &mut Operand,
        rows: Rows<'_>,
    ) -> Outcome<Option<Vec<Option<bool>>>> {
        let Some(Some((table, _))) = self.table.get().filter(|_| !self.is_given_up.load(Relaxed))
        else {
            return Ok(None);
        };
        let stored = rows.dictionary().len();
        let block = |id: &Id| {
            Some(id.0.wrapping_sub(1)).filter(|&place| place < stored).map(|place| place / BLOCK)
        };
        let mut missing = Vec::from_iter(
            ids.iter().filter_map(block).filter(|&it| table[it as usize].load(Relaxed) == 0),
        );
        missing.sort_unstable();
        missing.dedup();
        for blocks in missing.chunks(64) {
            let terms =
                blocks.iter().flat_map(|block| block * BLOCK + 1..=stored.min((block + 1) * BLOCK));
            let truths = match rows
                .of_ids(column, terms.map(Id).collect(), |rows| test.truths(rows))
            {
                Err(Fault::Engine(error))
                    if matches!(*error, EngineError::Regex { .. } | EngineError::Memory { .. }) =>
                {
                    self.is_given_up.store(true, Relaxed);
                    return Ok(None);
                }
                other => other?,
            };
            for (&block, truths) in blocks.iter().zip(truths.chunks(BLOCK as usize)) {
                let word = truths
                    .iter()
                    .rfold(0, |word, truth| word << 2 | truth.map_or(1, |it| 2 + u32::from(it)));
                table[block as usize].store(word, Relaxed);
            }
        }
        let look_up = |id: &Id| {
            let bits = table[block(id)? as usize].load(Relaxed) >> (2 * ((id.0 - 1) % BLOCK)) & 3;
            (bits > 1).then_some(bits == 3)
        };
        let mut truths = Vec::from_iter(ids.iter().map(look_up));
        if ids.iter().any(|id| block(id).is_none()) {
            test.complete(rows, &mut truths)?;
        }
        Ok(Some(truths))
    }
}
