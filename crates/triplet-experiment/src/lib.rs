//! Compares planners on any data, and generates data and queries to do it with.
//!
//! An experiment's `file` says what to `run`. That gives [`Results`], whose `analysis` goes into a
//! `report`. The crate sees the store only as an application does, and draws nothing on a terminal.

mod analysis;
mod error;
mod file;
mod generator;
mod report;
mod results;
mod run;
mod shape;
mod workload;

pub use error::{Error, Result};
pub use file::Experiment;
pub use generator::{Generated, Generator, parse_count};
pub use report::Table;
pub use results::Results;
pub use run::Progress;
pub use workload::Workload;
