//! What is known of a snapshot for sure, so that an answer may rest on it.

use triplet_dictionary::{Id, Kind, Kinds};
use triplet_files::Result;
use triplet_index::{Bucket, Role, Scan};

use crate::Statistics;
use crate::memo::Memo;

/// With more new objects than this, a predicate may have any kind of them.
const MOST_NEW: usize = 1 << 16;

/// What has been worked out for one snapshot. `None` stands for every predicate.
#[derive(Debug, Default)]
pub(crate) struct Exact {
    kinds: Memo<Id, Kinds>,
    growth: Memo<(Bucket, Option<Id>), i64>,
    triples: Memo<Option<Id>, u64>,
}

impl Statistics {
    /// The kinds of term that the objects of a predicate may be, in any graph.
    pub fn object_kinds(&self, predicate: Id) -> Result<Kinds> {
        if !self.snapshot.has(Bucket::Pos) || self.predicate(predicate)?.is_none() {
            return Ok(Kinds::ALL);
        }
        self.exact.kinds.get(predicate, || {
            let dictionary = self.snapshot.dictionary();
            let scan = Scan::new(Bucket::Pos, [None, Some(predicate), None, None]);
            let mut cursor = self.snapshot.scan(scan)?;
            let mut kinds = Kinds::NONE;
            for _ in 0..MOST_NEW {
                let Some(id) = cursor.key_ahead(0)? else { return Ok(kinds) };
                let stored = dictionary.kind(id);
                let kind = stored.or_else(|| Kind::of(self.snapshot.new_key(id)?));
                kinds = kinds | kind.map_or(Kinds::ALL, |kind| Kinds::of(&[kind]));
                cursor.seek(stored.map_or(id.next(), |kind| dictionary.section(kind).end))?;
            }
            Ok(Kinds::ALL)
        })
    }

    /// How many atoms have this role in any graph, beside one predicate or any. It takes time in
    /// step with the changes since the generation was built, and may need a bucket that is absent.
    pub fn distinct_atoms(&self, role: Role, predicate: Option<Id>) -> Result<Option<u64>> {
        let counts =
            predicate.map(|id| self.stored(id)).transpose()?.map(Option::unwrap_or_default);
        let (stored, bucket) = match (role, counts) {
            (Role::Subject, None) => (self.totals.subjects, Bucket::Sop),
            (Role::Predicate, None) => (self.totals.predicates, Bucket::Pso),
            (Role::Object, None) => (self.totals.objects, Bucket::Osp),
            (Role::Subject, Some(counts)) => (counts.subjects, Bucket::Pso),
            (Role::Object, Some(counts)) => (counts.objects, Bucket::Pos),
            _ => return Ok(None),
        };
        if !self.is_stale() {
            return Ok(Some(stored));
        } else if !self.snapshot.has(bucket) {
            return Ok(None);
        }
        let count = || self.snapshot.key_growth(bucket, predicate);
        Ok(Some(stored.saturating_add_signed(self.exact.growth.get((bucket, predicate), count)?)))
    }

    /// Whether no two quads with a predicate have the same atom in a role.
    pub fn is_key(&self, role: Role, predicate: Id) -> Result<bool> {
        let Some(counts) = self.predicate(predicate)? else { return Ok(true) };
        // The estimate spares an exact count where that would clearly say no.
        let about = if role == Role::Subject { counts.subjects } else { counts.objects };
        Ok(about >= counts.triples - counts.triples / 8
            && self.distinct_atoms(role, Some(predicate))? == Some(counts.triples))
    }

    /// How many triples have one predicate or any, if one that is in several graphs counts once.
    /// Where there can be such, they are counted when this is first asked of a snapshot.
    pub fn distinct_triples(&self, predicate: Option<Id>) -> Result<u64> {
        let quads = self.pattern_size([None, predicate, None])?;
        if quads == 0 || self.has_one_graph()? {
            return Ok(quads);
        }
        self.exact.triples.get(predicate, || {
            let scan = Scan::new(Bucket::Pso, [None, predicate, None, None]);
            let mut cursor = self.snapshot.scan(Scan { merge_graphs: true, ..scan })?;
            let mut triples = 0;
            while cursor.remaining() > 0 {
                triples += cursor.read(4096, &mut [])? as u64;
            }
            Ok(triples)
        })
    }

    /// How many quads a graph has.
    pub fn graph_size(&self, graph: Id) -> Result<u64> {
        if !self.snapshot.has_named_graphs() {
            return Ok(if graph.is_none() { self.snapshot.quads() } else { 0 });
        }
        let mut scan = Scan::new(Bucket::Gpso, [None; 4]);
        let named = if graph.is_none() { graph.next()..Id::MAX } else { graph..graph.next() };
        scan.restrict(Role::Graph, named);
        let quads = self.snapshot.scan(scan)?.remaining();
        Ok(if graph.is_none() { self.snapshot.quads() - quads } else { quads })
    }

    /// Whether all its quads are in one graph.
    pub fn has_one_graph(&self) -> Result<bool> {
        let quads = self.snapshot.quads();
        if self.graph_size(Id::NONE)? == quads {
            return Ok(true);
        }
        let mut scan = Scan::new(Bucket::Gpso, [None; 4]);
        scan.restrict(Role::Graph, Id::NONE.next()..Id::MAX);
        let first = self.snapshot.scan(scan)?.key_ahead(0)?;
        first.map_or(Ok(true), |graph| Ok(self.graph_size(graph)? == quads))
    }
}
