//! Values as the engine meets them: read from ids, and with errors that stop the query.

mod reader;

pub(crate) use reader::Reader;
use triplet_files::StorageError;
use triplet_value::TypeError;
pub(crate) use triplet_value::{
    Arithmetic, Duration, Numeric, Value, XSD, ZONE_SPAN, compare, equal, nearest, ordered_bits,
    write_zone,
};

use crate::{EngineError, Result};

/// Why an expression has no value.
#[derive(Debug)]
pub(crate) enum Fault {
    /// SPARQL's expression error, which concerns one row.
    Type,
    /// The query must stop.
    Engine(Box<EngineError>),
}

pub(crate) type Outcome<T> = std::result::Result<T, Fault>;

impl From<TypeError> for Fault {
    #[inline]
    fn from(_: TypeError) -> Self {
        Self::Type
    }
}

impl From<EngineError> for Fault {
    #[cold]
    fn from(error: EngineError) -> Self {
        Self::Engine(Box::new(error))
    }
}

impl From<StorageError> for Fault {
    #[cold]
    fn from(error: StorageError) -> Self {
        EngineError::from(error).into()
    }
}

/// Turns an expression error into `None`, and leaves the errors that stop the query.
#[inline]
pub(crate) fn settle<T>(outcome: Outcome<T>) -> Result<Option<T>> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(Fault::Type) => Ok(None),
        Err(Fault::Engine(error)) => Err(*error),
    }
}
