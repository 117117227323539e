"""The store behind `rdflib.Graph(store="Triplet")`."""

from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import rdflib
from rdflib.plugins.sparql.sparql import Query, Update
from rdflib.plugins.stores.memory import SimpleMemory
from rdflib.query import Result
from rdflib.store import NO_STORE, VALID_STORE
from rdflib.store import Store as RdflibStore
from rdflib.term import Identifier, Node

from ._native import DefaultGraph
from ._rdflib_sparql import call_of, named_graph, result_of
from ._rdflib_terms import given, graph_of, name_of, sought, stored
from ._reading import Readable
from ._statements import DEFAULT_GRAPH, Quad
from ._store import Store
from ._transaction import Transaction
from .errors import InvalidArgumentError, NotAStoreError, UnsupportedError

Triple = tuple[Node, Node, Node]
Pattern = tuple[Node | None, Node | None, Node | None]

# A temporary store commits after this many writes, so that they do not pile up in memory.
MOST_PENDING = 100_000


class TripletStore(RdflibStore):
    """An rdflib store on a `triplet.Store`, or on the one at a path, or else on a temporary one.

    Each write is on disk when it returns. Without `autocommit`, writes wait for `commit()`.
    """

    context_aware = graph_aware = transaction_aware = True

    def __init__(
        self,
        configuration: Store | str | None = None,
        identifier: Identifier | None = None,
        *,
        autocommit: bool = True,
    ) -> None:
        super().__init__()
        self._autocommit, self._is_temporary, self._is_closed = autocommit, False, False
        self._pending: Transaction | None = None
        self._writes = 0
        self._prefixes = SimpleMemory()
        self._store = configuration if isinstance(configuration, Store | None) else None
        if not isinstance(configuration, Store | None):
            self.open(configuration, create=True)

    @property
    def store(self) -> Store:
        """The triplet store, for bulk loads and Arrow. It has what has been committed."""
        if self._autocommit:
            self.commit()
        # From here on the caller may write too, and must not find the store locked.
        self._is_temporary = False
        return self._opened()

    def _opened(self) -> Store:
        if self._is_closed:
            raise InvalidArgumentError("the store is closed")
        if self._store is None:
            self._store, self._is_temporary = Store(), True
        return self._store

    def _reader(self) -> Readable:
        return self._opened() if self._pending is None else self._pending

    @contextmanager
    def _writer(self) -> Iterator[Transaction]:
        store = self._opened()
        # Nothing of a temporary store outlives it, so a sync for each write would buy nothing.
        if self._autocommit and not self._is_temporary:
            with store.transaction() as transaction:
                yield transaction
            return
        if self._pending is None:
            self._pending, self._writes = store.transaction(), 0
        yield self._pending
        self._writes += 1
        if self._autocommit and self._writes >= MOST_PENDING:
            self.commit()

    def open(self, configuration: str | tuple[str, str], create: bool = False) -> int:
        if isinstance(configuration, tuple):
            raise InvalidArgumentError("a store is opened by the path of its folder")
        if self._pending is not None or (self._is_temporary and len(self._opened()) > 0):
            raise InvalidArgumentError("open the store before writing to it, or close it first")
        try:
            self._store = Store(configuration, create=create)
        except NotAStoreError:
            if create:
                raise
            # Writes must not go to a temporary store in its place.
            self._is_closed = True
            return NO_STORE
        self._is_temporary = self._is_closed = False
        return VALID_STORE

    def close(self, commit_pending_transaction: bool = False) -> None:
        self.commit() if commit_pending_transaction else self.rollback()
        self._store, self._is_temporary, self._is_closed = None, False, True

    def destroy(self, configuration: str) -> None:
        raise UnsupportedError("to destroy a store, remove its folder")

    def commit(self) -> None:
        pending, self._pending = self._pending, None
        if pending is not None:
            pending.commit()

    def rollback(self) -> None:
        if self._autocommit:
            self.commit()
        elif self._pending is not None:
            self._pending.rollback()
            self._pending = None

    def add(self, triple: Triple, context: rdflib.Graph, quoted: bool = False) -> None:
        if quoted:
            raise UnsupportedError("a store cannot hold the formulas of N3")
        self.addN([(*triple, context)])
        super().add(triple, context)

    def addN(self, quads: Iterable[tuple[Node, Node, Node, rdflib.Graph]]) -> None:
        # They may come from a generator that reads this store, or fails half way.
        checked = [
            (stored(s), stored(p), stored(o), graph_of(g.identifier)) for s, p, o, g in quads
        ]
        with self._writer() as transaction:
            transaction.extend(checked)

    def remove(self, triple: Pattern, context: rdflib.Graph | None = None) -> None:
        with self._writer() as transaction:
            for quad in _matches(transaction, triple, context):
                transaction.remove(quad)
        super().remove(triple, context)

    def add_graph(self, graph: rdflib.Graph) -> None:
        if (name := graph_of(graph.identifier)) != DEFAULT_GRAPH:
            with self._writer() as transaction:
                transaction.create_graph(name)

    def remove_graph(self, graph: rdflib.Graph) -> None:
        name = graph_of(graph.identifier)
        with self._writer() as transaction:
            (transaction.clear_graph if name == DEFAULT_GRAPH else transaction.drop_graph)(name)

    def triples(
        self, triple_pattern: Pattern, context: rdflib.Graph | None = None
    ) -> Iterator[tuple[Triple, Iterator[rdflib.Graph | None]]]:
        graphs: dict[tuple[Any, ...], list[Any]] = {}
        for quad in _matches(self._reader(), triple_pattern, context):
            if context is None:
                graphs.setdefault(quad[:3], []).append(quad.graph)
            else:
                yield (given(quad[0]), given(quad[1]), given(quad[2])), iter([context])
        for (s, p, o), names in graphs.items():
            yield (given(s), given(p), given(o)), map(self._context, names)

    def contexts(self, triple: Triple | None = None) -> Generator[rdflib.Graph, None, None]:
        reader = self._reader()
        if triple is not None and any(term is not None for term in triple):
            names = list(dict.fromkeys(quad.graph for quad in _matches(reader, triple, None)))
        else:
            has_default = any(reader.quads(graph=DEFAULT_GRAPH))
            names = [*reader.named_graphs(), *[DEFAULT_GRAPH] * has_default]
        yield from map(self._context, names)

    def _context(self, graph: Any) -> rdflib.Graph:  # noqa: ANN401
        return rdflib.Graph(self, name_of(graph))

    def __len__(self, context: rdflib.Graph | None = None) -> int:
        graph = None if context is None else graph_of(context.identifier)
        rows = self._reader().query(
            "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }",
            union_default_graph=graph is None,
            default_graphs=None if isinstance(graph, DefaultGraph | None) else [graph],
        )
        return int(next(rows)[0].value)

    def query(
        self,
        query: Query | str,
        initNs: Mapping[str, Any],
        initBindings: Mapping[str, Identifier],
        queryGraph: str,
        **kwargs: Any,  # noqa: ANN401
    ) -> Result:
        sparql, options = call_of(query, initNs, initBindings, queryGraph, kwargs)
        graph = named_graph(queryGraph)
        return result_of(self._reader().query(sparql, default_graphs=graph and [graph], **options))

    def update(
        self,
        update: Update | str,
        initNs: Mapping[str, Any],
        initBindings: Mapping[str, Identifier],
        queryGraph: str,
        **kwargs: Any,  # noqa: ANN401
    ) -> None:
        sparql, options = call_of(update, initNs, initBindings, queryGraph, kwargs)
        with self._writer() as transaction:
            transaction.update(sparql, graph=named_graph(queryGraph), **options)

    def bind(self, prefix: str, namespace: rdflib.URIRef, override: bool = True) -> None:
        self._prefixes.bind(prefix, namespace, override)

    def prefix(self, namespace: rdflib.URIRef) -> str | None:
        return self._prefixes.prefix(namespace)

    def namespace(self, prefix: str) -> rdflib.URIRef | None:
        return self._prefixes.namespace(prefix)

    def namespaces(self) -> Iterator[tuple[str, rdflib.URIRef]]:
        return self._prefixes.namespaces()


def _matches(reader: Readable, pattern: Pattern, context: rdflib.Graph | None) -> Iterator[Quad]:
    subject, predicate, value = pattern
    if isinstance(subject, rdflib.Literal) or not isinstance(predicate, rdflib.URIRef | None):
        return iter(())
    graph = None if context is None else graph_of(context.identifier)
    return reader.quads(sought(subject), sought(predicate), sought(value), graph)
