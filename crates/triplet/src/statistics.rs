//! The counts of a store.

use oxrdf::{NamedNode, TermRef};
use triplet_dictionary::{Decoder, Id};
use triplet_index::{Bucket, Scan};

use crate::error::Lift;
use crate::{Result, Snapshot};

/// The counts of a store, over all its graphs.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Quads.
    pub quads: u64,
    /// Distinct terms. One that is no longer used counts until the next compaction.
    pub terms: u64,
    /// Distinct subjects.
    pub subjects: u64,
    /// Distinct objects.
    pub objects: u64,
    /// Graphs other than the default one.
    pub named_graphs: u64,
    /// The size of the store's files.
    pub bytes: u64,
    /// Each predicate, the most frequent first.
    pub predicates: Vec<PredicateStatistics>,
}

/// The counts of one predicate.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PredicateStatistics {
    /// The predicate.
    pub iri: NamedNode,
    /// Quads that have it.
    pub quads: u64,
    /// Their distinct subjects.
    pub subjects: u64,
    /// Their distinct objects.
    pub objects: u64,
}

impl Snapshot {
    /// Its counts. They are at hand after a load or a compaction, and otherwise take a pass over
    /// the index.
    pub fn statistics(&self) -> Result<Statistics> {
        let (mut predicates, mut decoder) = (Vec::new(), Decoder::default());
        for id in self.index().predicates().lift()? {
            let term = self.index().term(&mut decoder, id).lift()?;
            if let (TermRef::NamedNode(iri), Some(of)) =
                (term, self.statistics.predicate(id).lift()?)
            {
                let (iri, quads) = (iri.into_owned(), of.triples);
                predicates.push(PredicateStatistics {
                    iri,
                    quads,
                    subjects: self.distinct(Bucket::Pso, Some(id), of.subjects).lift()?,
                    objects: self.distinct(Bucket::Pos, Some(id), of.objects).lift()?,
                });
            }
        }
        predicates.sort_by_key(|predicate| std::cmp::Reverse(predicate.quads));
        let totals = self.statistics.totals();
        Ok(Statistics {
            quads: totals.quads,
            terms: totals.terms,
            subjects: self.distinct(Bucket::Sop, None, totals.subjects).lift()?,
            objects: self.distinct(Bucket::Osp, None, totals.objects).lift()?,
            named_graphs: self.index().named_graphs().lift()?.len() as u64,
            bytes: self.file_bytes + self.log_end,
            predicates,
        })
    }

    /// How many keys a scan has. `known` is exact only if nothing has changed.
    fn distinct(
        &self,
        bucket: Bucket,
        predicate: Option<Id>,
        known: u64,
    ) -> triplet_files::Result<u64> {
        if self.index().changes() == 0 || !self.index().has(bucket) {
            return Ok(known);
        }
        let scan = Scan::new(bucket, [None, predicate, None, None]);
        let mut cursor = self.index().scan(Scan { output: Vec::from_iter(scan.key()), ..scan })?;
        let (mut keys, mut last, mut count) = ([Vec::new()], Id::NONE, 0);
        while cursor.remaining() > 0 {
            cursor.read(4096, &mut keys)?;
            count +=
                keys[0].drain(..).filter(|&key| std::mem::replace(&mut last, key) != key).count();
        }
        Ok(count as u64)
    }
}
