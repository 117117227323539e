//! What rows does this plan give?
//!
//! A physical plan becomes morsel-driven pipelines (Leis et al., SIGMOD 2014) of operators over
//! columnar [`Batch`]es of ids. Terms are decoded last, by whoever reads the [`Execution`]. This
//! crate chooses no algorithm: it must not know how a plan was found.

mod aggregate;
mod batch;
mod builder;
mod context;
mod decode;
mod encode;
mod error;
mod execution;
mod expression;
mod hash_table;
mod intern;
mod memo;
mod memory;
mod operator;
mod pipeline;
mod profile;
mod scheduler;
mod settings;
mod sort;
mod vector;
mod vocabulary;

pub use batch::Batch;
pub use decode::TermReader;
pub use encode::{Encoded, Encoder};
pub use error::{EngineError, ServiceError};
pub use execution::Execution;
pub use settings::{Functions, ServiceCall, ServiceHandler, Settings};

type Result<T> = std::result::Result<T, EngineError>;
