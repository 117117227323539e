//! JSON in which each value knows its offset, each number its digits, and each object all its keys.

mod canonical;
mod parse;
mod tape;

pub(crate) use self::canonical::canonical;
pub use self::parse::MAX_NESTING;
pub(crate) use self::parse::parse;
pub(crate) use self::tape::{Elements, Entry, Json, Kind, Shared};
