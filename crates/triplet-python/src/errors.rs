//! The library's errors as the exceptions of `triplet.errors`.

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use triplet::Error;

/// An exception of the class with this name.
pub(crate) fn exception(class: &str, message: impl Into<String>) -> PyErr {
    made(class, (message.into(),))
}

fn made(class: &str, arguments: impl for<'py> pyo3::call::PyCallArgs<'py>) -> PyErr {
    Python::attach(|py| {
        let made = py.import("triplet.errors").and_then(|it| it.getattr(class)?.call1(arguments));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}

pub(crate) fn invalid(message: impl Into<String>) -> PyErr {
    exception("InvalidArgumentError", message)
}

pub(crate) fn raised(error: Error) -> PyErr {
    let message = error.to_string();
    let class = match error {
        Error::Syntax(it) => return made("ParseError", (message, it.input, it.line, it.column)),
        // What a Python file raised is passed on as it was.
        Error::Io { error, .. } if error.get_ref().is_some_and(|it| it.is::<PyErr>()) => {
            return error.into();
        }
        Error::Io { error, .. } => {
            let is_missing = error.kind() == std::io::ErrorKind::NotFound;
            let class = if is_missing { "MissingFileError" } else { "InputOutputError" };
            return match error.raw_os_error() {
                Some(number) => made(class, (number, message)),
                None => exception(class, message),
            };
        }
        Error::Unsupported(_) => "UnsupportedError",
        Error::InvalidArgument(_) | Error::UnknownPlanner(_) => "InvalidArgumentError",
        Error::Update(_) => "UpdateError",
        Error::Limit(_) => "LimitError",
        Error::Timeout(_) => "QueryTimeoutError",
        Error::Cancelled => "CancelledError",
        Error::NotAStore { .. } => "NotAStoreError",
        Error::Locked { .. } => "LockedError",
        Error::Corrupt { .. } => "CorruptError",
        Error::Version { .. } => "VersionError",
        _ => "Error",
    };
    exception(class, message)
}

/// What ended an iterator. Each later call raises it again, so that a part never passes for all.
#[derive(Default)]
pub(crate) struct Failure(Option<PyErr>);

impl Failure {
    pub(crate) fn set(&mut self, py: Python<'_>, error: &PyErr) {
        // A `KeyboardInterrupt` is not repeated, since nobody would have pressed the key.
        let is_ordinary = error.is_instance_of::<PyException>(py);
        self.0 = Some(if is_ordinary { error.clone_ref(py) } else { raised(Error::Cancelled) });
    }

    pub(crate) fn check(&self, py: Python<'_>) -> PyResult<()> {
        self.0.as_ref().map_or(Ok(()), |error| Err(error.clone_ref(py)))
    }
}
