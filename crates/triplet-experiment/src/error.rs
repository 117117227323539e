//! What can stop an experiment. A query that fails does not: that is a result.

use std::io;
use std::path::Path;

/// The result of reading, running or writing an experiment.
pub type Result<T> = std::result::Result<T, Error>;

/// What stopped an experiment. The message names the cause and the place.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The experiment's file, a query, the data or the output folder will not do.
    #[error("{0}")]
    Input(String),
    /// A file could not be read or written.
    #[error("cannot {0}: {1}")]
    Io(String, io::Error),
    /// A store could not be loaded or read.
    #[error(transparent)]
    Store(#[from] triplet::Error),
}

/// An adaptor for `map_err` that says what was being done to which file.
pub(crate) fn cannot<'a>(verb: &'a str, path: &'a Path) -> impl Fn(io::Error) -> Error + 'a {
    move |error| Error::Io(format!("{verb} {}", path.display()), error)
}
