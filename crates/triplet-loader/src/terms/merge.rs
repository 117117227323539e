//! A k-way merge, over a binary heap, of the segments' runs with the store's dictionary. A term's
//! rank in it is its id.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::sync::mpsc::{Receiver, Sender};

use triplet_dictionary::{DictionaryWriter, Id};
use triplet_files::{Result, Spool, SpoolReader};
use triplet_index::Snapshot;

use super::id_map::IdMapWriter;
use super::merge_key::{MergeKey, OverflowFile};
use super::run::{self, RunWriter};
use super::stored::StoredTerms;
use super::{GRAPH, IdMap, LocalId, NumberedSegment, PREDICATE, Segment};
use crate::Phase;
use crate::context::LoadContext;

/// Keys merged between two reports of progress.
const REPORT_EVERY: u64 = 1 << 16;
/// Distinct keys handed to the dictionary's writer at a time.
const BATCH: u64 = 1 << 16;

/// What the index must know of the new dictionary.
pub(crate) struct DictionarySummary {
    pub(crate) terms: u64,
    /// Ids by ordinal.
    pub(crate) predicates: Vec<Id>,
    /// Ids by ordinal, from the default graph on.
    pub(crate) graphs: Vec<Id>,
}

impl DictionarySummary {
    pub(crate) fn empty() -> Self {
        Self { terms: 0, predicates: Vec::new(), graphs: vec![Id::NONE] }
    }

    pub(crate) fn has_named_graphs(&self) -> bool {
        self.graphs.len() > 1
    }

    /// Notes roles of the latest term.
    #[inline]
    fn note(&mut self, roles: u8) {
        for (role, ids) in [(PREDICATE, &mut self.predicates), (GRAPH, &mut self.graphs)] {
            if roles & role != 0 && ids.last() != Some(&Id(self.terms)) {
                ids.push(Id(self.terms));
            }
        }
    }
}

/// The outcome of [`merge`].
pub(crate) struct Merged {
    pub(crate) summary: DictionarySummary,
    pub(crate) segments: Vec<NumberedSegment>,
    pub(crate) id_map: IdMap,
}

/// The least unmerged key of a run.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct RunCursor {
    key: MergeKey,
    /// The place of its segment. The two places after the last stand for the store.
    source: usize,
    local: LocalId,
    /// Its id in the store, if it comes from there.
    stored: Id,
    roles: u8,
}

/// Numbers the terms of `segments` and `existing` together, and sends their keys in order to
/// [`write_dictionary`]. It never waits for that, so one thread can run one after the other.
pub(crate) fn merge(
    context: &LoadContext<'_>,
    segments: Vec<Segment>,
    existing: &Snapshot,
    batches: Sender<Spool>,
) -> Result<Merged> {
    let total: u64 = segments.iter().map(|segment| segment.terms as u64).sum();
    context.progress.begin(Phase::Dictionary, Some(total + existing.end().0 - 1));
    let split = |Segment { run, terms, quads, .. }| {
        (run.into_reader(), NumberedSegment { ids: context.scratch.spool(), terms, quads })
    };
    let (mut runs, mut segments): (Vec<SpoolReader>, Vec<_>) =
        segments.into_iter().map(split).unzip();
    let usage = existing.usage()?;
    let inputs = segments.len();
    let mut stored = StoredTerms::both(existing, &usage)?;
    let mut overflow =
        OverflowFile::new(context.scratch.folder(), context.budget.merge_key(inputs + 2));
    let mut advance = |cursor: &mut RunCursor| -> Result<bool> {
        let next = match runs.get_mut(cursor.source) {
            Some(run) => run::read(run, cursor.key.to_mut())?,
            None => {
                let terms = &mut stored[cursor.source - inputs];
                let roles = terms.read(cursor.key.to_mut())?;
                cursor.stored = terms.id;
                roles.map(|roles| (0, roles))
            }
        };
        (cursor.local, cursor.roles) = next.unwrap_or_default();
        if next.is_some() {
            overflow.trim(&mut cursor.key)?;
        }
        Ok(next.is_some())
    };
    let mut heap = BinaryHeap::new();
    for source in 0..inputs + 2 {
        let mut cursor = RunCursor { source, ..RunCursor::default() };
        if advance(&mut cursor)? {
            heap.push(Reverse(cursor));
        }
    }

    let mut summary = DictionarySummary::empty();
    let mut keys = RunWriter::new(context.scratch.spool());
    let mut id_map = IdMapWriter::new(context.scratch.folder(), existing)?;
    // A writer that no longer listens has an error of its own to report.
    let send = |keys: RunWriter| drop(batches.send(keys.finish()));
    let mut merged = 0;
    while let Some(mut least) = heap.peek_mut() {
        let cursor = &mut least.0;
        if *cursor.key != *keys.last() {
            summary.terms += 1;
            if summary.terms.is_multiple_of(BATCH) {
                send(std::mem::replace(&mut keys, RunWriter::new(context.scratch.spool())));
            }
            keys.push(&cursor.key, 0, 0)?;
        }
        summary.note(cursor.roles);
        match segments.get_mut(cursor.source) {
            Some(segment) => segment.assign(cursor.local, summary.terms)?,
            None => id_map.set(cursor.stored, summary.terms)?,
        }
        if !advance(cursor)? {
            PeekMut::pop(least);
        }
        merged += 1;
        if merged % REPORT_EVERY == 0 {
            context.progress.advance(REPORT_EVERY)?;
        }
    }
    context.progress.advance(merged % REPORT_EVERY)?;
    send(keys);
    Ok(Merged { summary, segments, id_map: id_map.finish()? })
}

/// Adds the dictionary of the merged keys to the generation.
pub(crate) fn write_dictionary(context: &LoadContext<'_>, batches: Receiver<Spool>) -> Result<()> {
    let mut dictionary = DictionaryWriter::new(context.generation, &context.scratch)?;
    let mut key = Vec::new();
    for mut keys in batches.into_iter().map(Spool::into_reader) {
        while run::read(&mut keys, &mut key)?.is_some() {
            dictionary.push(&key)?;
        }
    }
    dictionary.finish()
}
