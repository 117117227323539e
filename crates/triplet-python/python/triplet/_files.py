"""The files that loads read and dumps write."""

import bz2
import gzip
import io
import lzma
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from .errors import Error, InputOutputError, InvalidArgumentError, MissingFileError


class Reader(Protocol):
    def read(self, size: int, /) -> bytes | str: ...


class Writer(Protocol):
    def write(self, data: bytes, /) -> int | None: ...


PathLike: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = PathLike | bytes | Reader

COMPRESSORS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}


def input_of(source: Source) -> PathLike | tuple[str, Reader]:
    """A path, or a file and what errors call it."""
    if isinstance(source, str | os.PathLike):
        return source
    if isinstance(source, bytes):
        return "the bytes", io.BytesIO(source)
    if not hasattr(source, "read"):
        raise TypeError(f"expected a path, a file or bytes, not {type(source).__name__}")
    return str(getattr(source, "name", "the file")), source


def extension_of(path: Path) -> str:
    """The one that names a format."""
    return (path.with_suffix("") if path.suffix.lower() in COMPRESSORS else path).suffix[1:]


@contextmanager
def output_at(path: Path) -> Iterator[Writer]:
    """A file that is compressed as its name says. A failure leaves an earlier one as it was."""
    if path.suffix.lower() == ".zst":
        raise InvalidArgumentError("a dump can be compressed as .gz, .bz2 or .xz")
    compress = COMPRESSORS.get(path.suffix.lower())
    try:
        with (
            _replacing(path) as file,
            compress(file, "wb") if compress else nullcontext(file) as writer,
        ):
            yield writer
    except Error:
        raise
    except OSError as error:
        kind = MissingFileError if isinstance(error, FileNotFoundError) else InputOutputError
        raise kind(error.errno, f"cannot write {path}: {error.strerror}") from error


@contextmanager
def _replacing(path: Path) -> Iterator[io.BufferedWriter]:
    if path.exists() and not path.is_file():
        # A pipe or a device is written to, and stays what it is.
        with path.open("wb") as file:
            yield file
        return
    path = path.resolve()
    partial = path.with_name(f".{os.urandom(8).hex()}.partial")
    try:
        with partial.open("xb") as file:
            if path.exists():
                shutil.copymode(path, partial)
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
