//! Merges the runs of all segments with the store's dictionary, which gives each term its id.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::sync::mpsc::{Receiver, Sender};

use triplet_dictionary::{DictionaryWriter, Id};
use triplet_files::{Result, Spool, SpoolReader};
use triplet_index::Snapshot;

use super::renumbering::RenumberingWriter;
use super::run::{self, RunWriter};
use super::stored::StoredTerms;
use super::waiting::{Overflow, WaitingKey};
use super::{GRAPH, LocalId, NumberedSegment, PREDICATE, Renumbering, Segment};
use crate::Phase;
use crate::context::Job;

/// Keys merged between two reports of progress.
const REPORT_EVERY: u64 = 1 << 16;
/// Distinct keys handed to the dictionary's writer at a time.
const BATCH: u64 = 1 << 16;

/// What the index must know of the new dictionary.
pub(crate) struct Vocabulary {
    pub(crate) terms: u64,
    /// Ids by ordinal.
    pub(crate) predicates: Vec<Id>,
    /// Ids by ordinal, from the default graph on.
    pub(crate) graphs: Vec<Id>,
}

impl Vocabulary {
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
    pub(crate) vocabulary: Vocabulary,
    pub(crate) segments: Vec<NumberedSegment>,
    pub(crate) renumbering: Renumbering,
}

/// The least unmerged key of a run.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Head {
    key: WaitingKey,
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
    job: &Job<'_>,
    segments: Vec<Segment>,
    existing: &Snapshot,
    batches: Sender<Spool>,
) -> Result<Merged> {
    let total: u64 = segments.iter().map(|segment| segment.terms as u64).sum();
    job.meter.begin(Phase::Dictionary, Some(total + existing.end().0 - 1));
    let split = |Segment { run, terms, quads, .. }| {
        (run.into_reader(), NumberedSegment { ids: job.scratch.spool(), terms, quads })
    };
    let (mut runs, mut segments): (Vec<SpoolReader>, Vec<_>) =
        segments.into_iter().map(split).unzip();
    let usage = existing.usage()?;
    let inputs = segments.len();
    let mut stored = StoredTerms::both(existing, &usage)?;
    let mut overflow = Overflow::new(job.scratch.folder(), job.budget.head(inputs + 2));
    let mut advance = |head: &mut Head| -> Result<bool> {
        let next = match runs.get_mut(head.source) {
            Some(run) => run::read(run, head.key.to_mut())?,
            None => {
                let terms = &mut stored[head.source - inputs];
                let roles = terms.read(head.key.to_mut())?;
                head.stored = terms.id;
                roles.map(|roles| (0, roles))
            }
        };
        (head.local, head.roles) = next.unwrap_or_default();
        if next.is_some() {
            overflow.trim(&mut head.key)?;
        }
        Ok(next.is_some())
    };
    let mut heads = BinaryHeap::new();
    for source in 0..inputs + 2 {
        let mut head = Head { source, ..Head::default() };
        if advance(&mut head)? {
            heads.push(Reverse(head));
        }
    }

    let mut vocabulary = Vocabulary::empty();
    let mut keys = RunWriter::new(job.scratch.spool());
    let mut renumbering = RenumberingWriter::new(job.scratch.folder(), existing)?;
    // A writer that no longer listens has an error of its own to report.
    let send = |keys: RunWriter| drop(batches.send(keys.finish()));
    let mut merged = 0;
    while let Some(mut least) = heads.peek_mut() {
        let head = &mut least.0;
        if *head.key != *keys.last() {
            vocabulary.terms += 1;
            if vocabulary.terms.is_multiple_of(BATCH) {
                send(std::mem::replace(&mut keys, RunWriter::new(job.scratch.spool())));
            }
            keys.push(&head.key, 0, 0)?;
        }
        vocabulary.note(head.roles);
        match segments.get_mut(head.source) {
            Some(segment) => segment.assign(head.local, vocabulary.terms)?,
            None => renumbering.set(head.stored, vocabulary.terms)?,
        }
        if !advance(head)? {
            PeekMut::pop(least);
        }
        merged += 1;
        if merged % REPORT_EVERY == 0 {
            job.meter.advance(REPORT_EVERY)?;
        }
    }
    job.meter.advance(merged % REPORT_EVERY)?;
    send(keys);
    Ok(Merged { vocabulary, segments, renumbering: renumbering.finish()? })
}

/// Adds the dictionary of the merged keys to the generation.
pub(crate) fn write_dictionary(job: &Job<'_>, batches: Receiver<Spool>) -> Result<()> {
    let mut dictionary = DictionaryWriter::new(job.generation, &job.scratch)?;
    let mut key = Vec::new();
    for mut keys in batches.into_iter().map(Spool::into_reader) {
        while run::read(&mut keys, &mut key)?.is_some() {
            dictionary.push(&key)?;
        }
    }
    dictionary.finish()
}
