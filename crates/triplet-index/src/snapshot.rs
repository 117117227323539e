//! The unchanging view of a store that a reader holds.

use std::sync::Arc;

use oxrdf::TermRef;
use triplet_dictionary::{Decoder, Dictionary, Id};
use triplet_files::{GenerationFiles, Result};

use crate::{Bucket, Cursor, Index, Scan};

/// A store's terms and quads as of one commit. Cloning it is cheap, and it keeps its files mapped
/// even after a writer has removed them.
#[derive(Debug, Clone)]
pub struct Snapshot(Arc<Generation>);

#[derive(Debug)]
struct Generation {
    dictionary: Dictionary,
    index: Index,
}

impl Snapshot {
    /// Maps a generation, reading only the footers and small records of its files.
    pub fn open(files: &GenerationFiles) -> Result<Self> {
        let (dictionary, index) = (Dictionary::open(files)?, Index::open(files)?);
        Ok(Self(Arc::new(Generation { dictionary, index })))
    }

    /// The generation's dictionary.
    #[inline]
    pub fn dictionary(&self) -> &Dictionary {
        &self.0.dictionary
    }

    /// The generation's index.
    #[inline]
    pub fn index(&self) -> &Index {
        &self.0.index
    }

    /// How many quads it holds.
    pub fn quads(&self) -> u64 {
        self.index().quads()
    }

    /// Whether it can hold a quad outside the default graph.
    pub fn has_named_graphs(&self) -> bool {
        self.index().has(Bucket::Gpso)
    }

    /// Whether it has a named graph with this name.
    pub fn has_named_graph(&self, name: Id) -> Result<bool> {
        Ok(!name.is_none() && self.index().graphs().ordinal(name)?.is_some())
    }

    /// The names of its named graphs, in ascending order.
    pub fn named_graphs(&self) -> Result<Vec<Id>> {
        Ok(self.index().graphs().ids()?.into_iter().filter(|id| !id.is_none()).collect())
    }

    /// The id of a term, if the store knows it.
    pub fn id(&self, term: TermRef<'_>) -> Result<Option<Id>> {
        self.dictionary().id(term)
    }

    /// The term with this id.
    #[inline]
    pub fn term<'a>(&self, decoder: &'a mut Decoder, id: Id) -> Result<TermRef<'a>> {
        decoder.term(self.dictionary(), id)
    }

    /// A cursor before the first row of `scan`.
    pub fn scan(&self, scan: Scan) -> Result<Cursor> {
        Cursor::new(self.clone(), scan)
    }

    /// A cursor over `scan` in whichever bucket leaves the fewest rows to read.
    pub fn scan_narrowest(&self, scan: &Scan) -> Result<Cursor> {
        let mut best = self.scan(Scan { bucket: Bucket::Sop, ..scan.clone() })?;
        for bucket in Bucket::ALL.into_iter().skip(1).filter(|&bucket| self.index().has(bucket)) {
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
