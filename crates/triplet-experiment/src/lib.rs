//! Compares planners on any data, and generates data and queries to do it with.
//!
//! It sees the store only as an application does, and it draws nothing on a terminal.

mod generator;

pub use generator::{Generated, Generator, parse_count};
