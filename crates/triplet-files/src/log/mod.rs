//! The log of a generation: the records committed since it was built.
//!
//! A record is appended, synced, and only then *published* by moving the mark in the log's header
//! past it. So all before the mark is durable, and a fault there is damage. The mark itself is not
//! synced, which keeps a commit to one sync; a whole record beyond it is therefore a commit too,
//! unless its writer is still at work and may take it back. The generation's lock tells which.

mod file;
mod reader;
mod writer;

pub(crate) use file::holds_records;
pub use file::{LOG_START, Records};
pub use reader::{Log, News};
pub(crate) use writer::{LogWriter, create};
