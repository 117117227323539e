//! The unchanging view of a store that a reader holds.

use std::sync::Arc;

use triplet_dictionary::{Dictionary, Id};
use triplet_files::{GenerationFiles, Result};

use crate::delta::{Delta, Item, Order, Shared};
use crate::{Bucket, Cursor, Index, Scan};

/// A store's terms and quads as of one commit. Cloning it is cheap, and it keeps its files mapped
/// even after a writer has removed them.
#[derive(Debug, Clone)]
pub struct Snapshot {
    pub(crate) generation: Arc<Generation>,
    /// `None` until something changes.
    pub(crate) delta: Option<Arc<Delta>>,
}

#[derive(Debug)]
pub(crate) struct Generation {
    dictionary: Dictionary,
    pub(crate) index: Index,
    pub(crate) shared: [Shared; Bucket::ALL.len()],
}

impl Snapshot {
    /// Maps a generation, reading only the footers and small records of its files.
    pub fn open(files: &GenerationFiles) -> Result<Self> {
        let dictionary = Dictionary::open(files)?;
        let index = Index::open(files)?;
        let generation = Arc::new(Generation { dictionary, index, shared: Default::default() });
        Ok(Self { generation, delta: None })
    }

    /// The generation's dictionary, which lacks the [new](Self::end) terms.
    #[inline]
    pub fn dictionary(&self) -> &Dictionary {
        &self.generation.dictionary
    }

    /// The generation's index, which lacks the changes made since.
    #[inline]
    pub fn index(&self) -> &Index {
        &self.generation.index
    }

    /// How many quads it holds.
    pub fn quads(&self) -> u64 {
        let growth = self.delta.as_ref().map_or(0, |delta| delta.growth);
        self.index().quads().saturating_add_signed(growth)
    }

    /// Whether it can hold a quad outside the default graph.
    pub fn has_named_graphs(&self) -> bool {
        self.index().has(Bucket::Gpso) || self.delta.as_ref().is_some_and(|delta| delta.has_graphs)
    }

    /// Whether this bucket can be scanned. If only the delta has named graphs, a scan of GPSO must
    /// fix the graph or leave out the default one.
    pub fn has(&self, bucket: Bucket) -> bool {
        if bucket == Bucket::Gpso { self.has_named_graphs() } else { self.index().has(bucket) }
    }

    /// Whether it has a named graph with this name, which may be empty.
    pub fn has_named_graph(&self, name: Id) -> Result<bool> {
        let is_stored = !name.is_none() && self.index().graphs().ordinal(name)?.is_some();
        Ok(is_stored != self.has_flipped(name))
    }

    /// Whether a graph has been created or dropped since the generation was built.
    fn has_flipped(&self, name: Id) -> bool {
        self.delta.as_ref().is_some_and(|delta| {
            delta.graphs.get(delta.graphs.partition_point(|&it| it < name).count) == Some(&name)
        })
    }

    /// The names of its named graphs, in ascending order.
    pub fn named_graphs(&self) -> Result<Vec<Id>> {
        let mut names = self.index().graphs().ids()?;
        names.extend(self.delta.iter().flat_map(|delta| delta.graphs.iter()));
        names.sort();
        let single = names.chunk_by(|a, b| a == b).filter(|run| run.len() == 1);
        Ok(single.map(|run| run[0]).filter(|name| !name.is_none()).collect())
    }

    /// How many named graphs it has, or more if some were dropped. It takes constant time.
    pub fn most_named_graphs(&self) -> u64 {
        let flipped = self.delta.as_ref().map_or(0, |delta| delta.graphs.len() as u64);
        self.index().graphs().len().saturating_sub(1) + flipped
    }

    /// The patches of a bucket, if anything has changed.
    #[inline]
    pub(crate) fn order(&self, bucket: Bucket) -> Result<Option<&Order>> {
        let shared = &self.generation.shared[bucket as usize];
        self.delta.as_ref().map(|delta| delta.order(self.index(), bucket, shared)).transpose()
    }

    /// How many more distinct atoms than in the generation lead a bucket, or follow `leader` in it.
    pub fn key_growth(&self, bucket: Bucket, leader: Option<Id>) -> Result<i64> {
        let Some(Order { patches, .. }) = self.order(bucket)? else { return Ok(0) };
        let end = |id: Id| patches.partition_point(|patch| patch.atoms[0] < id).count;
        let places = leader.map_or(0..patches.len(), |id| end(id)..end(id.next()));
        let depth = usize::from(leader.is_some());
        let role = bucket.roles()[depth];
        let mut fixed = [None; 4];
        fixed[bucket.roles()[0] as usize] = leader;
        fixed[role as usize] = Some(Id::MAX);
        let generation = Self { generation: Arc::clone(&self.generation), delta: None };
        let mut stored = generation.scan(Scan::new(bucket, fixed))?;
        let mut patches = patches.range(places).peekable();
        let mut growth = 0;
        while let Some(key) = patches.peek().map(|patch| patch.atoms[depth]) {
            stored.rebind([(role, key)])?;
            let before = stored.remaining() as i64;
            let ours = std::iter::from_fn(|| patches.next_if(|patch| patch.atoms[depth] == key));
            growth += (before + ours.map(Item::weight).sum::<i64>()).signum() - before.signum();
        }
        Ok(growth)
    }

    /// A cursor before the first row of `scan`.
    pub fn scan(&self, scan: Scan) -> Result<Cursor> {
        Cursor::new(self.clone(), scan)
    }

    /// A cursor over `scan` in whichever bucket leaves the fewest rows to read.
    pub fn scan_narrowest(&self, scan: &Scan) -> Result<Cursor> {
        let mut best = self.scan(Scan { bucket: Bucket::Sop, ..scan.clone() })?;
        for bucket in Bucket::ALL.into_iter().skip(1).filter(|&bucket| self.has(bucket)) {
            let leading = bucket.roles()[0] as usize;
            if scan.fixed[leading].is_some() || scan.ranges[leading] != Scan::ANY {
                let cursor = self.scan(Scan { bucket, ..scan.clone() })?;
                let can_merge = bucket != Bucket::Gpso || !scan.merge_graphs;
                if can_merge && cursor.remaining() < best.remaining() {
                    best = cursor;
                }
            }
        }
        Ok(best)
    }
}
