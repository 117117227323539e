//! From the terms of the inputs and of the store to one dictionary.

mod merge;
mod order;
mod renumbering;
mod run;
mod segment;
mod stored;
mod table;
mod waiting;

pub(crate) use merge::{Vocabulary, merge, write_dictionary};
pub(crate) use renumbering::Renumbering;
pub(crate) use segment::{NumberedSegment, Segment, SegmentWriter};
pub(crate) use table::TermTable;

/// A term's number within one segment, counted from 1.
pub(crate) type LocalId = u32;

pub(crate) const DEFAULT_GRAPH: LocalId = 0;

/// Flags for the roles in which a term needs an ordinal.
const PREDICATE: u8 = 1;
const GRAPH: u8 = 2;
