//! The counts of a store.

use oxrdf::{NamedNode, TermRef};
use triplet_dictionary::Decoder;

use crate::error::Lift;
use crate::{Result, Snapshot};

/// The counts of a store, over all its graphs.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Quads.
    pub quads: u64,
    /// Distinct terms.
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
    /// Its counts, which were gathered when it was built.
    pub fn statistics(&self) -> Result<Statistics> {
        let (mut predicates, mut decoder) = (Vec::new(), Decoder::default());
        for id in self.index().index().predicates().ids().lift()? {
            let term = self.index().term(&mut decoder, id).lift()?;
            if let (TermRef::NamedNode(iri), Some(of)) =
                (term, self.statistics.predicate(id).lift()?)
            {
                let (iri, quads) = (iri.into_owned(), of.triples);
                predicates.push(PredicateStatistics {
                    iri,
                    quads,
                    subjects: of.subjects,
                    objects: of.objects,
                });
            }
        }
        predicates.sort_by_key(|predicate| std::cmp::Reverse(predicate.quads));
        let totals = self.statistics.totals();
        Ok(Statistics {
            quads: totals.quads,
            terms: totals.terms,
            subjects: totals.subjects,
            objects: totals.objects,
            named_graphs: totals.named_graphs,
            bytes: self.bytes,
            predicates,
        })
    }
}
