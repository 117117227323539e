//! How does a dump become a generation?
//!
//! [`load`] works in three steps, each within a memory budget. `read` cuts the inputs into
//! chunks and parses them into segments: quads over a sorted run of terms of their own. `terms`
//! merges those runs into the dictionary. `quads` renumbers the quads and sorts them into buckets.
//! This crate must not know what a query is.

mod budget;
mod context;
mod error;
mod format;
mod input;
mod load;
mod options;
mod parsed;
mod progress;
mod quads;
mod read;
mod small;
mod terms;
mod tracker;

pub use budget::default_memory;
pub use error::{Excerpt, LoadError, Malformed, Remedy};
pub use format::Format;
pub use input::{Encoding, Input};
pub use load::{Report, blank_scopes, create_empty, load, rebuild};
pub use options::Options;
pub use parsed::Parsed;
pub use progress::{Phase, Progress};
#[cfg(feature = "fuzzing")]
pub use read::agreement::assert_fast_path_agrees;
