//! How far a load has come.

use std::fmt;

/// The steps of a load, in order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// Parsing the inputs. Counts their bytes as they are on disk, before decompression.
    Reading,
    /// Giving each term its id. Counts terms, some of them more than once.
    Dictionary,
    /// Sorting the quads. Counts quads.
    Sorting,
    /// Writing the index. Counts each quad once for each sort order.
    Indexing,
    /// Gathering statistics and committing. Counts nothing.
    Statistics,
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Reading => "reading",
            Self::Dictionary => "dictionary",
            Self::Sorting => "sorting",
            Self::Indexing => "indexing",
            Self::Statistics => "statistics",
        })
    }
}

/// How far a load has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The step that it is in.
    pub phase: Phase,
    /// How much of that step is done, in the unit that [`Phase`] gives.
    pub done: u64,
    /// How much the step has to do, if that is known.
    pub total: Option<u64>,
    /// Statements read so far, with repeats.
    pub statements: u64,
}
