//! Hash tables over columns of ids, and their partitioning among threads.

mod distinct_set;
mod growth;
mod key_filter;
mod key_table;
mod pair_table;
mod partition;

pub(crate) use self::distinct_set::DistinctSet;
pub(crate) use self::key_filter::KeyFilter;
pub(crate) use self::key_table::KeyTable;
pub(crate) use self::pair_table::PREFETCHED;
pub(crate) use self::partition::{Partitioner, Scattered};
