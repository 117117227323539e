//! What rows does this plan give?
//!
//! Operators pull columnar [`Batch`]es of ids from their inputs. Terms are decoded last, by whoever
//! reads the [`Execution`]. This crate chooses nothing: it must not know how a plan was found.

mod aggregate;
mod batch;
mod context;
mod error;
mod exchange;
mod execution;
mod expression;
mod growth;
mod join;
mod key_filter;
mod key_table;
mod memory;
mod operator;
mod order;
mod pair_table;
mod prepare;
mod profile;
mod sorter;
mod source;
mod spill;
mod value;
mod vocabulary;
pub mod workers;

pub use batch::Batch;
pub use context::{Functions, Settings};
pub use error::EngineError;
pub use execution::Execution;
pub use operator::service::{ServiceCall, ServiceError, ServiceHandler};
pub use vocabulary::TermReader;

type Result<T> = std::result::Result<T, EngineError>;
