"""The keyword arguments of queries and updates."""

from collections.abc import Iterable, Mapping
from typing import TypedDict

from ._statements import IriLike, NodeLike, TermLike


class SparqlOptions(TypedDict, total=False):
    base_iri: str | None
    prefixes: Mapping[str, IriLike] | None
    substitutions: Mapping[str, TermLike] | None
    planner: str | None
    timeout: float | None
    memory: int | None
    threads: int | None
    union_default_graph: bool


class QueryOptions(SparqlOptions, total=False):
    default_graphs: Iterable[NodeLike] | None
    named_graphs: Iterable[NodeLike] | None


class UpdateOptions(SparqlOptions, total=False):
    graph: NodeLike | None
