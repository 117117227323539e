"""What can go wrong. Each message names the cause and the place."""

import inspect
import warnings


class Error(Exception):
    """The base of all of triplet's exceptions."""


class ParseError(Error, ValueError):
    """A query, an update or an RDF file is malformed. Lines and columns count from 1."""

    def __init__(self, message: str, source: str | None, line: int, column: int) -> None:
        super().__init__(message, source, line, column)
        self.source, self.line, self.column = source, line, column

    def __str__(self) -> str:
        return str(self.args[0])


class InvalidArgumentError(Error, ValueError):
    """The call does not fit its arguments, or is made on what has been closed."""


class UnsupportedError(Error):
    """The request is well formed, and this store does not do that."""


class UpdateError(Error):
    """An update names a graph that is missing or exists already, or a document to load."""


class LimitError(Error):
    """A query is past a limit on its size, or needs more than its memory budget."""


class QueryTimeoutError(Error, TimeoutError):
    """A query or an update ran for longer than its `timeout`."""


class CancelledError(Error):
    """Ctrl-C stopped the work, and its handler raised nothing or has raised already."""


class NotAStoreError(Error):
    """The path holds no store."""


class LockedError(Error):
    """Another writer held the store for too long."""


class CorruptError(Error):
    """A file of the store is damaged."""


class VersionError(Error):
    """The store has a format version that this build does not read."""


class InputOutputError(Error, OSError):
    """The store, an input or an output could not be read or written."""


class MissingFileError(InputOutputError, FileNotFoundError):
    """A file or a folder does not exist."""


class QueryWarning(UserWarning):
    """A query or an update is valid but likely mistaken, as with a mistyped variable."""


def _warn(message: str) -> None:
    """Issues a warning at the line of the caller's own code."""
    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("triplet", "rdflib"):
        level += 1
        frame = frame.f_back
    warnings.warn(message, QueryWarning, stacklevel=level)
