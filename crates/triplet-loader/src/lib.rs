//! How does a dump become a generation?
//!
//! [`load`] is dictionary encoding and then an external merge sort, in three steps that each keep
//! within a memory budget. `read` cuts the inputs into morsels and parses them into segments: quads
//! over a partial dictionary of their own, which is a sorted run of terms. `terms` merges those
//! runs into the dictionary. `quads` renumbers the quads and sorts them into buckets.
//!
//! The steps stand on `context`, and that on `budget`, `tracker` and `options`. This crate must not
//! know what a query is.

mod budget;
mod context;
mod error;
mod format;
mod incremental;
mod input;
mod load;
mod options;
mod parsed;
mod progress;
mod quads;
mod read;
mod terms;
mod tracker;

pub use budget::default_memory;
pub use error::{Excerpt, LoadError, Malformed, Remedy};
pub use format::Format;
pub use input::{Encoding, Input};
pub use load::{Report, blank_scopes, create_empty, load, rebuild};
pub use options::Options;
pub use parsed::ParsedInput;
pub use progress::{Phase, Progress};
#[cfg(feature = "fuzzing")]
pub use read::differential::assert_fast_path_agrees;
