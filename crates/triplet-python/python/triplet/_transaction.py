"""Changes that take effect together."""

from collections.abc import Iterable
from typing import Self, Unpack

from . import _native
from ._options import UpdateOptions
from ._reading import Readable
from ._results import UpdateReport
from ._statements import GraphLike, NodeLike, StatementLike


class Transaction(Readable):
    """Changes that take effect together, or not at all. It reads its own writes.

    A `with` block commits it at its end, or rolls it back at an exception. It is the store's one
    writer until then.
    """

    def __init__(self, changes: _native.Transaction) -> None:
        self._changes = changes

    def _view(self) -> _native.Snapshot:
        return self._changes.snapshot()

    def add(self, statement: StatementLike) -> bool:
        """Adds a triple or a quad, and tells whether it was absent."""
        return self._changes.change([statement], True) > 0

    def extend(self, statements: Iterable[StatementLike]) -> int:
        """Adds triples or quads, or none if one is invalid. Tells how many were absent."""
        return self._changes.change(statements, True)

    def remove(self, statement: StatementLike) -> bool:
        """Removes a triple or a quad, and tells whether it was present."""
        return self._changes.change([statement], False) > 0

    def update(self, sparql: str, **options: Unpack[UpdateOptions]) -> UpdateReport:
        """Applies a SPARQL update: all its operations, or at an error none.

        It has the options of `query`, with `graph` for the last two: a named graph that stands for
        the default one.
        """
        return UpdateReport(*self._changes.update(sparql, options))

    def create_graph(self, name: NodeLike) -> bool:
        """Adds an empty named graph, and tells whether it was absent."""
        return self._changes.create_graph(name)

    def clear_graph(self, name: GraphLike) -> int:
        """Removes the quads of a graph, and tells how many they were."""
        return self._changes.clear_graph(name)

    def drop_graph(self, name: NodeLike) -> bool:
        """Removes a named graph with its quads, and tells whether it was present."""
        return self._changes.drop_graph(name)

    def commit(self) -> None:
        """Returns once the changes are on disk."""
        self._changes.commit()

    def rollback(self) -> None:
        """Gives the changes up."""
        self._changes.rollback()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure is None and self._changes.is_open:
            self.commit()
        else:
            self.rollback()
