//! The answer to a query.

mod batch;
mod csv;
mod graph;
mod json;
mod lines;
mod rows;
mod solutions;
mod triples;
mod write;
mod xml;

pub use batch::{SolutionBatch, SolutionColumn};
pub use solutions::{Solution, Solutions};
pub use triples::Triples;
use triplet_engine::{Batch, Execution};
use triplet_planner::Form;
pub use write::ResultsFormat;

use crate::error::Lift;
use crate::{Error, Result};

/// The answer to a query.
#[derive(Debug)]
#[must_use = "solutions are worked out only as they are read"]
pub enum QueryResults {
    /// The answer to `SELECT`.
    Solutions(Solutions),
    /// The answer to `ASK`.
    Boolean(bool),
    /// The answer to `CONSTRUCT` or `DESCRIBE`.
    Graph(Triples),
}

impl QueryResults {
    pub(crate) fn new(mut execution: Execution) -> Result<Self> {
        Ok(match execution.query().form {
            Form::Select => Self::Solutions(Solutions::new(execution)),
            Form::Graph => Self::Graph(Triples(Solutions::new(execution))),
            Form::Ask => Self::Boolean(execution.next_batch(&mut Batch::default()).lift()?),
        })
    }

    /// The solutions of a `SELECT` query, or else an error.
    pub fn into_solutions(self) -> Result<Solutions> {
        match self {
            Self::Solutions(solutions) => Ok(solutions),
            _ => Err(Error::InvalidArgument("only a SELECT query has solutions".into())),
        }
    }

    /// The triples of a `CONSTRUCT` or `DESCRIBE` query, or else an error.
    pub fn into_triples(self) -> Result<Triples> {
        match self {
            Self::Graph(triples) => Ok(triples),
            _ => {
                Err(Error::InvalidArgument("only a CONSTRUCT or DESCRIBE query has triples".into()))
            }
        }
    }

    /// The answer to an `ASK` query, or else an error.
    pub fn into_boolean(self) -> Result<bool> {
        match self {
            Self::Boolean(answer) => Ok(answer),
            _ => Err(Error::InvalidArgument("only an ASK query has a boolean answer".into())),
        }
    }
}
