//! Dictionary encoding: from the terms of the inputs and of the store to one sorted dictionary.

mod id_map;
mod interner;
mod merge;
mod merge_key;
mod run;
mod segment;
mod stored;
mod string_sort;

pub(crate) use id_map::IdMap;
pub(crate) use interner::Interner;
pub(crate) use merge::{DictionarySummary, merge, write_dictionary};
pub(crate) use segment::{NumberedSegment, Segment, SegmentWriter};

/// A term's number within one segment, counted from 1.
pub(crate) type LocalId = u32;

pub(crate) const DEFAULT_GRAPH: LocalId = 0;

/// Flags for the roles in which a term needs an ordinal.
const PREDICATE: u8 = 1;
const GRAPH: u8 = 2;
