"""A store: opening, loading, single commits and upkeep."""

from collections.abc import Iterable
from pathlib import Path
from typing import Self, Unpack

from . import _native
from ._files import PathLike, Source, input_of
from ._options import UpdateOptions
from ._reading import Readable, Snapshot
from ._results import LoadReport, UpdateReport
from ._statements import DEFAULT_GRAPH, GraphLike, StatementLike
from ._transaction import Transaction
from .errors import InvalidArgumentError


class Store(Readable):
    """An RDF dataset in the folder `path`, or without one in a folder that is removed with it.

    Threads may share it. Any number of processes may read while one writes, and each call sees the
    latest commit.
    """

    def __init__(self, path: PathLike | None = None, *, create: bool = True) -> None:
        self._store: _native.Store | None = _native.Store(path, create)
        self._path = self._store.path

    def _open(self) -> _native.Store:
        if (store := self._store) is None:
            raise InvalidArgumentError("the store is closed")
        return store

    def _view(self) -> _native.Snapshot:
        return self._open().snapshot()

    @property
    def path(self) -> Path:
        """The store's folder."""
        return self._path

    def load(
        self,
        *sources: Source,
        format: str | None = None,
        graph: GraphLike | None = None,
        base_iri: str | None = None,
        encoding: str | None = None,
        lenient: bool = False,
        skip_errors: bool = False,
        memory: int | None = None,
        threads: int | None = None,
    ) -> LoadReport:
        """Adds RDF from paths, folders, open files or `bytes` in one commit: all of it, or none.

        Each may be compressed. Its format is that of its extension, or else of its content.

        graph: The graph that takes the statements which name none.
        base_iri: What relative IRIs resolve against.
        lenient: Whether IRIs and language tags that are invalid are kept as they are.
        skip_errors: Whether malformed lines are left out, and counted in the report.
        memory: Bytes, past which the load spills to disk.
        """
        for name, count in [("memory", memory), ("threads", threads)]:
            if count is not None and not (isinstance(count, int) and count > 0):
                raise InvalidArgumentError(f"{name} must be a positive int, not {count!r}")
        options = {
            "format": format,
            "base_iri": base_iri,
            "encoding": encoding,
            "lenient": lenient,
            "skip_errors": skip_errors,
            "memory": memory,
            "threads": threads,
        }
        inputs = [input_of(source) for source in sources]
        return LoadReport(
            *self._open().load(inputs, DEFAULT_GRAPH if graph is None else graph, options)
        )

    def snapshot(self) -> Snapshot:
        """The store as it is now, for several reads that must agree."""
        return Snapshot(self._view())

    def transaction(self) -> Transaction:
        """Starts a transaction, after waiting up to ten seconds for any other writer."""
        return Transaction(self._open().transaction())

    def add(self, statement: StatementLike) -> bool:
        """`Transaction.add`, in a commit of its own."""
        with self.transaction() as transaction:
            return transaction.add(statement)

    def extend(self, statements: Iterable[StatementLike]) -> int:
        """`Transaction.extend`, in one commit."""
        with self.transaction() as transaction:
            return transaction.extend(statements)

    def remove(self, statement: StatementLike) -> bool:
        """`Transaction.remove`, in a commit of its own."""
        with self.transaction() as transaction:
            return transaction.remove(statement)

    def update(self, sparql: str, **options: Unpack[UpdateOptions]) -> UpdateReport:
        """`Transaction.update`, in one commit."""
        with self.transaction() as transaction:
            return transaction.update(sparql, **options)

    def compact(self) -> None:
        """Folds the log into the index now. The store also does so by itself."""
        self._open().compact()

    def verify(self) -> None:
        """Checks every byte, and raises `CorruptError` at the first that is damaged."""
        self._open().verify()

    def backup(self, path: PathLike) -> None:
        """Copies the latest commit to a folder that is empty or does not exist."""
        self._open().backup(path)

    def close(self) -> None:
        """Lets go of the folder. No commit waits for this."""
        self._store = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"triplet.Store({str(self._path)!r})"
