//! Segments: the quads that one worker read while one interner filled up, with the partial
//! dictionary that it leaves.

use oxrdf::{GraphName, GraphNameRef, QuadRef, TermRef};
use triplet_dictionary::{Id, Kind, key};
use triplet_files::{Result, Spool, SpoolReader};
use triplet_index::{CHANGE_BYTES, Snapshot};

use super::run;
use super::{DEFAULT_GRAPH, GRAPH, Interner, LocalId, PREDICATE};
use crate::context::LoadContext;

/// An interner larger than this misses the cache more than it saves the merge.
const CACHED_INTERNER: usize = 8 << 20;
/// With the terms of one more line, the arena still has 32-bit offsets.
const MAX_INTERNER: usize = 1 << 30;
/// Bounds the work that one thread is left with when the segments are sorted.
const MAX_QUADS: u64 = 1 << 21;
/// Set in a spooled predicate if a graph follows the object.
const HAS_GRAPH: LocalId = 1 << 31;

/// Quads of local ids, and the run of the terms that those stand for.
pub(crate) struct Segment {
    pub(super) run: Spool,
    pub(super) terms: usize,
    pub(super) quads: Spool,
    pub(crate) statements: u64,
    /// About what the keys of its terms, and its empty graphs, would take in a delta.
    pub(crate) key_bytes: u64,
}

impl Segment {
    /// Adds its terms and quads to the delta of a snapshot.
    pub(crate) fn insert_into(self, snapshot: &mut Snapshot) -> Result<()> {
        let mut ids = vec![0; self.terms + 1];
        let mut run = self.run.into_reader();
        let mut key = vec![];
        while let Some((local, roles)) = run::read(&mut run, &mut key)? {
            let id = snapshot.intern_key(&key)?;
            if roles & GRAPH != 0 {
                snapshot.create_graph(id)?;
            }
            ids[local as usize] = id.0;
        }
        for_each_quad(self.quads, &ids, |quad| snapshot.insert(quad.map(Id)).map(drop))
    }
}

/// Makes the segments of one worker.
pub(crate) struct SegmentWriter<'a> {
    context: &'a LoadContext<'a>,
    interner: Interner,
    limit: usize,
    quads: Spool,
    statements: u64,
    finished: Vec<Segment>,
    finished_key_bytes: usize,
    graph_bytes: usize,
    key: Vec<u8>,
    /// The id in this segment of the graph that takes the default graph's statements, once used.
    target: Option<LocalId>,
}

impl<'a> SegmentWriter<'a> {
    pub(crate) fn new(context: &'a LoadContext<'a>) -> Self {
        Self {
            context,
            interner: Interner::default(),
            limit: context.budget.run(CACHED_INTERNER, 0),
            quads: context.scratch.spool(),
            statements: 0,
            finished: Vec::new(),
            finished_key_bytes: 0,
            graph_bytes: 0,
            key: Vec::new(),
            target: None,
        }
    }

    /// To be called before each statement. If it gives `true`, a new segment has begun, in which
    /// earlier ids mean nothing.
    #[inline]
    pub(crate) fn make_room(&mut self) -> Result<bool> {
        let is_full = self.interner.bytes() >= self.limit || self.statements >= MAX_QUADS;
        if is_full {
            self.end_segment()?;
        }
        Ok(is_full)
    }

    #[inline]
    pub(crate) fn interner(&mut self) -> &mut Interner {
        &mut self.interner
    }

    /// The sum of [`Segment::key_bytes`] so far.
    pub(crate) fn key_bytes(&self) -> usize {
        self.finished_key_bytes + self.interner.end() + self.graph_bytes
    }

    /// Adds a quad of ids from the [interner](Self::interner).
    #[inline]
    pub(crate) fn push(&mut self, [s, p, o, g]: [LocalId; 4]) -> Result<()> {
        self.statements += 1;
        self.interner.mark(p, PREDICATE);
        let g = if g == DEFAULT_GRAPH { self.target() } else { g };
        if g == DEFAULT_GRAPH {
            return self.quads.write(bytemuck::bytes_of(&[s, p, o]));
        }
        self.interner.mark(g, GRAPH);
        self.quads.write(bytemuck::bytes_of(&[s, p | HAS_GRAPH, o, g]))
    }

    #[inline]
    fn target(&mut self) -> LocalId {
        *self.target.get_or_insert_with(|| {
            self.key.clear();
            match &self.context.options.graph {
                GraphName::NamedNode(node) => key::push_term(node.into(), &mut self.key),
                GraphName::BlankNode(node) => key::push_term(node.into(), &mut self.key),
                GraphName::DefaultGraph => return DEFAULT_GRAPH,
            }
            self.interner.intern(&self.key)
        })
    }

    /// Adds a quad from a parser, with `blank_prefix` before each blank node label.
    pub(crate) fn push_parsed(&mut self, quad: QuadRef<'_>, blank_prefix: &str) -> Result<()> {
        let mut intern = |term: TermRef<'_>| self.intern(term, blank_prefix);
        let graph = match quad.graph_name {
            GraphNameRef::NamedNode(node) => intern(node.into()),
            GraphNameRef::BlankNode(node) => intern(node.into()),
            GraphNameRef::DefaultGraph => DEFAULT_GRAPH,
        };
        let [s, p, o] = [quad.subject.into(), quad.predicate.into(), quad.object].map(intern);
        self.push([s, p, o, graph])
    }

    /// Adds a named graph, which need have no quad.
    pub(crate) fn push_graph(&mut self, name: TermRef<'_>, blank_prefix: &str) {
        let name = self.intern(name, blank_prefix);
        self.interner.mark(name, GRAPH);
        self.graph_bytes += CHANGE_BYTES;
    }

    fn intern(&mut self, term: TermRef<'_>, blank_prefix: &str) -> LocalId {
        self.key.clear();
        if let TermRef::BlankNode(node) = term {
            key::push_text(Kind::Blank, blank_prefix, &mut self.key);
            self.key.extend_from_slice(node.as_str().as_bytes());
        } else {
            key::push_term(term, &mut self.key);
        }
        self.interner.intern(&self.key)
    }

    pub(crate) fn finish(mut self) -> Result<Vec<Segment>> {
        if self.interner.len() > 0 {
            self.end_segment()?;
        }
        Ok(self.finished)
    }

    #[cold]
    fn end_segment(&mut self) -> Result<()> {
        let key_bytes = self.interner.end() + std::mem::take(&mut self.graph_bytes);
        self.finished_key_bytes += key_bytes;
        self.finished.push(Segment {
            terms: self.interner.len(),
            key_bytes: key_bytes as u64,
            run: self.interner.drain_sorted(self.context.scratch.spool())?,
            quads: std::mem::replace(&mut self.quads, self.context.scratch.spool()),
            statements: std::mem::take(&mut self.statements),
        });
        self.target = None;
        self.limit =
            self.context.budget.run(CACHED_INTERNER, self.finished.len()).min(MAX_INTERNER);
        Ok(())
    }
}

/// A segment whose terms have their ids in the new dictionary.
pub(crate) struct NumberedSegment {
    /// For each term, its local id and then its id.
    pub(super) ids: Spool,
    pub(super) terms: usize,
    pub(super) quads: Spool,
}

impl NumberedSegment {
    #[inline]
    pub(super) fn assign(&mut self, local: LocalId, id: u64) -> Result<()> {
        self.ids.write(bytemuck::bytes_of(&[local, id as u32, (id >> 32) as u32]))
    }

    /// Gives each quad, in dictionary ids, to `take`.
    pub(crate) fn for_each(self, take: impl FnMut([u64; 4]) -> Result<()>) -> Result<()> {
        let mut ids = vec![0; self.terms + 1];
        let mut pairs = self.ids.into_reader();
        while !pairs.is_done() {
            let [local, low, high] = words(&mut pairs)?;
            ids[local as usize] = u64::from(high) << 32 | u64::from(low);
        }
        for_each_quad(self.quads, &ids, take)
    }
}

/// Gives each of a segment's quads to `take`, with each local id replaced from `ids`.
fn for_each_quad(
    quads: Spool,
    ids: &[u64],
    mut take: impl FnMut([u64; 4]) -> Result<()>,
) -> Result<()> {
    let mut quads = quads.into_reader();
    while !quads.is_done() {
        let [s, p, o] = words(&mut quads)?;
        let [g] = if p & HAS_GRAPH == 0 { [DEFAULT_GRAPH] } else { words(&mut quads)? };
        take([s, p & !HAS_GRAPH, o, g].map(|local| ids[local as usize]))?;
    }
    Ok(())
}

#[inline]
fn words<const N: usize>(reader: &mut SpoolReader) -> Result<[u32; N]> {
    let mut words = [0; N];
    reader.read(bytemuck::cast_slice_mut(&mut words))?;
    Ok(words)
}
