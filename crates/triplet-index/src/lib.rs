//! Which triples hold this atom in this role?
//!
//! The atom index has one entry per atom, with its row range in each bucket. A bucket holds every
//! quad in one sort order, without the leading column that the index already implies. Readers go
//! through a [`Snapshot`] and its [`Cursor`]s, which merge in the changes made since the buckets
//! were written. This crate must not know what a variable or a query is.

mod bucket;
mod cursor;
mod delta;
mod index;
mod ordinals;
mod scan;
mod snapshot;
mod writer;

pub use bucket::{Bucket, Role};
pub use cursor::Cursor;
pub use delta::{CHANGE_BYTES, MalformedRecord, TERM_BYTES, Usage};
pub use index::Index;
pub use ordinals::Ordinals;
pub use scan::Scan;
pub use snapshot::Snapshot;
pub use writer::{BucketRuns, BucketWriter, write_atom_index};

const ATOMS_FILE: &str = "atoms";
