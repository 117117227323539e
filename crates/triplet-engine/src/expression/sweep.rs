//! Tests of text that are asked about much of the dictionary, in no useful order.
//!
//! A term on its own costs several times as much to decode as the one after the last. So once a
//! test has seen a good share of a range of ids, it decides a whole block of terms at a time, in
//! a table that all the threads share.

use std::fmt::Write;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use hashbrown::HashMap;
use triplet_dictionary::Id;
use triplet_planner::expression::Function;

use super::node::{Node, Op, Reads, Row};
use crate::context::Context;
use crate::memory::Reservation;

use crate::{Batch, Result};

/// Terms in a word of the table, which are those of a block of the dictionary.
const BLOCK: u64 = 16;
/// A test decides blocks once it has been asked about one in this many of the ids that it spans.
const SPARSEST: u64 = 24;
/// Fewer rows than this are not worth sharing.
pub(super) const FEWEST_ROWS: usize = 256;

/// The sweeps of one query, by a description of their test.
#[derive(Default)]
pub(crate) struct Sweeps(Mutex<HashMap<String, Arc<Sweep>>>);

#[derive(Default)]
pub(super) struct Sweep {
    /// How many terms were decided one by one, and the span of their ids. The lowest is inverted.
    asked: AtomicU64,
    lowest: AtomicU64,
    highest: AtomicU64,
    /// Two bits for each term: 1 is an error, 2 false and 3 true. A word is 0 until it is decided.
    table: OnceLock<Option<(Vec<AtomicU32>, Reservation)>>,
}

/// Describes a tree, if it only reads text, and so is cheap and safe to run on any term.
fn describe(node: &Node, out: &mut String) -> Option<()> {
    use Function::{Contains, LCase, Regex, Str, StrEnds, StrLen, StrStarts, UCase};
    let operands = match &node.op {
        Op::Column(_) => return write!(out, "?").ok(),
        Op::Constant(id) => return write!(out, "{id:?}").ok(),
        Op::Text(text) => return write!(out, "{text:?}").ok(),
        Op::Operator(operation, operands) => {
            write!(out, "{operation:?}(").ok().and(Some(operands))?
        }
        Op::Call(call) => match call.function {
            Contains | LCase | Regex | Str | StrEnds | StrLen | StrStarts | UCase => {
                write!(out, "{}(", call.function).ok().and(Some(&call.operands))?
            }
            _ => return None,
        },
        _ => return None,
    };
    operands.iter().try_for_each(|operand| describe(operand, out))?;
    write!(out, ")").ok().filter(|()| out.len() < 4096)
}

impl Sweep {
    /// The query's sweep for a test, if it is one that may have one.
    pub(super) fn of(node: &Node, context: &Context) -> Option<Arc<Self>> {
        let mut description = String::new();
        describe(node, &mut description).filter(|()| matches!(node.reads, Reads::One(_)))?;
        let mut sweeps = context.sweeps.0.lock().unwrap_or_else(PoisonError::into_inner);
        Some(Arc::clone(sweeps.entry(description).or_default()))
    }

    /// Records that the terms with these ascending ids were decided one by one.
    pub(super) fn record(&self, ids: impl Iterator<Item = Id>, context: &Context) {
        let dictionary = context.snapshot.dictionary();
        let mut stored = ids.filter(|&id| !id.is_none() && id < dictionary.end());
        let Some(first) = stored.next() else { return };
        let (count, last) = stored.fold((1, first), |(count, _), id| (count + 1, id));
        let asked = self.asked.fetch_add(count, Relaxed) + count;
        let lowest = !self.lowest.fetch_max(!first.0, Relaxed).max(!first.0);
        let highest = self.highest.fetch_max(last.0, Relaxed).max(last.0);
        // Making the table costs about as much as deciding one term in some thousands.
        if asked * SPARSEST >= (highest - lowest).max(dictionary.len() / 256) {
            self.table.get_or_init(|| {
                let words = dictionary.len().div_ceil(BLOCK) as usize;
                let (bytes, mut reservation) = (words * 4, context.memory.reserve("a memo"));
                (bytes <= context.memory.budget() / 16 && reservation.fits(bytes))
                    .then(|| ((0..words).map(|_| AtomicU32::new(0)).collect(), reservation))
            });
        }
    }

    /// Gives `take` the rows that the table decides, and leaves the others in `rows`.
    pub(super) fn decide(
        &self,
        reads: Reads,
        row: &Row<'_>,
        rows: &mut Vec<u32>,
        mut compute: impl FnMut(&mut Row<'_>) -> Result<Option<bool>>,
        mut take: impl FnMut(usize, Option<bool>),
    ) -> Result<()> {
        let (Some(Some((table, _))), Reads::One(column)) = (self.table.get(), reads) else {
            return Ok(());
        };
        let (ids, stored) = (&row.batch.columns[column], row.context.snapshot.dictionary().len());
        let (mut block, mut left) = (Batch::new(column + 1), 0);
        for at in 0..rows.len() {
            let index = rows[at];
            let place = ids[index as usize].0.wrapping_sub(1);
            if place >= stored {
                rows[left] = index;
                left += 1;
                continue;
            }
            let mut word = table[(place / BLOCK) as usize].load(Relaxed);
            if word == 0 {
                let first = place - place % BLOCK;
                block.columns[column].clear();
                block.columns[column].extend((first + 1..=stored.min(first + BLOCK)).map(Id));
                row.context.check()?;
                word = decide_block(&mut compute, &mut Row::new(row.context, &block), column)?;
                table[(place / BLOCK) as usize].store(word, Relaxed);
            }
            let bits = word >> (2 * (place % BLOCK)) & 3;
            take(index as usize, (bits > 1).then_some(bits == 3));
        }
        rows.truncate(left);
        Ok(())
    }
}

fn decide_block(
    mut compute: impl FnMut(&mut Row<'_>) -> Result<Option<bool>>,
    row: &mut Row<'_>,
    column: usize,
) -> Result<u32> {
    let mut word = 0;
    for index in 0..row.batch.columns[column].len() {
        row.go_to(index)?;
        word |= compute(row)?.map_or(1, |truth| 2 + u32::from(truth)) << (2 * index);
    }
    Ok(word)
}
