"""What a store, a snapshot and a transaction can all be asked."""

import io
import os
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Unpack

from . import _native
from ._files import PathLike, Writer, extension_of, output_at
from ._native import BlankNode, NamedNode
from ._options import QueryOptions
from ._results import Explanation, Solutions
from ._statements import GraphLike, IriLike, NodeLike, Quad, StatementLike, TermLike, Triple
from .errors import InvalidArgumentError


class Readable(ABC):
    @abstractmethod
    def _view(self) -> _native.Snapshot:
        """The state that the next call reads."""

    def query(self, sparql: str, **options: Unpack[QueryOptions]) -> Any:  # noqa: ANN401
        """Answers a SPARQL query.

        `SELECT` gives `Solutions`, `ASK` a `bool`, and the others an iterator of `Triple`.

        base_iri, prefixes: As if the text began with `BASE` and `PREFIX`.
        substitutions: Terms for variables. They are never read as syntax.
        planner: How joins are ordered, such as "auto" or "rules:S1,J2,J1".
        timeout: Seconds, which include those spent on the rows.
        memory: Bytes, past which sorts, joins and groups spill to disk.
        threads: The most that work on it. The default is one for each core.
        union_default_graph: Whether patterns outside `GRAPH` match in all graphs.
        default_graphs, named_graphs: In place of `FROM` and `FROM NAMED`.
        """
        answer = self._view().query(sparql, options)
        if isinstance(answer, _native.Solutions):
            return Solutions(answer)
        return answer if isinstance(answer, bool) else map(lambda q: Triple(*q[:3]), answer)

    def explain(
        self, sparql: str, *, analyze: bool = False, **options: Unpack[QueryOptions]
    ) -> Explanation:
        """Plans a query. With `analyze` it is run too, for each operator's rows and time."""
        return Explanation(*self._view().explain(sparql, analyze, options))

    def quads(
        self,
        subject: NodeLike | None = None,
        predicate: IriLike | None = None,
        object: TermLike | None = None,
        graph: GraphLike | None = None,
    ) -> Iterator[Quad]:
        """The quads that have the given terms, where `None` matches any."""
        return map(Quad._make, self._view().quads(subject, predicate, object, graph))

    def named_graphs(self) -> list[NamedNode | BlankNode]:
        """The names of the named graphs, empty ones too."""
        return self._view().named_graphs()

    def dump(
        self,
        target: PathLike | Writer,
        format: str | None = None,
        *,
        graph: GraphLike | None = None,
    ) -> int:
        """Writes to a path or a binary file, and tells how many statements that was.

        The format is by default that of the path's extension, or for a file N-Quads. One that has
        no graph names gets the default graph alone, unless `graph` is given. A path that ends in
        .gz, .bz2 or .xz is compressed.
        """
        view = self._view()
        if isinstance(target, io.TextIOBase):
            raise InvalidArgumentError("the file must be open in binary mode")
        if not isinstance(target, str | os.PathLike):
            return view.dump(target, format or "nquads", graph)
        with output_at(Path(target)) as file:
            return view.dump(file, format or extension_of(Path(target)), graph)

    def __contains__(self, statement: StatementLike) -> bool:
        return self._view().contains(statement)

    def __iter__(self) -> Iterator[Quad]:
        return self.quads()

    def __len__(self) -> int:
        return self._view().count()


class Snapshot(Readable):
    """A store as of one commit. It never changes."""

    def __init__(self, view: _native.Snapshot) -> None:
        self._snapshot = view

    def _view(self) -> _native.Snapshot:
        return self._snapshot
