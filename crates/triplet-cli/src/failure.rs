//! How a command fails, and what it tells the user.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use triplet::Error;

use crate::table::escape_lines;

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

pub(crate) enum Failure {
    /// The reader of the output has gone, as `head` does. That is no error.
    ReaderGone,
    Usage(String),
    Other(String),
}

impl Failure {
    pub(crate) fn report(self) -> ExitCode {
        let (message, code) = match self {
            Self::ReaderGone => return ExitCode::SUCCESS,
            Self::Usage(message) => (message, 2),
            Self::Other(message) => (message, 1),
        };
        // A message may quote the input, which must not drive the terminal.
        say(format_args!("error: {}", escape_lines(&message)));
        ExitCode::from(code)
    }
}

/// Writes a line to standard error. If that is closed, there is nobody to tell.
pub(crate) fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub(crate) fn warn(warnings: impl IntoIterator<Item = impl Display>) {
    for warning in warnings {
        say(format_args!("warning: {}", escape_lines(&warning.to_string())));
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match &error {
            Error::Io { error, .. } if error.kind() == ErrorKind::BrokenPipe => Self::ReaderGone,
            Error::Syntax(syntax) => Self::Other(crate::syntax::describe(syntax)),
            Error::InvalidArgument(_) | Error::UnknownPlanner(_) => Self::Usage(error.to_string()),
            _ => Self::Other(error.to_string()),
        }
    }
}

/// Standard output is the one thing that commands write without naming it.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::BrokenPipe => Self::ReaderGone,
            _ => Self::Other(format!("cannot write the output: {error}")),
        }
    }
}
