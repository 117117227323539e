"""Statements, and what may stand for their terms in an argument."""

from datetime import date, time
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from ._native import BlankNode, DefaultGraph, Literal, NamedNode

Term: TypeAlias = NamedNode | BlankNode | Literal

# Where only a node can stand, a `str` is an IRI. Anywhere else it is a literal.
IriLike: TypeAlias = NamedNode | str
NodeLike: TypeAlias = IriLike | BlankNode
GraphLike: TypeAlias = NodeLike | DefaultGraph
TermLike: TypeAlias = Term | str | bool | int | float | Decimal | date | time
StatementLike: TypeAlias = (
    tuple[NodeLike, IriLike, TermLike] | tuple[NodeLike, IriLike, TermLike, GraphLike]
)

DEFAULT_GRAPH = DefaultGraph()


class Triple(NamedTuple):
    """A statement."""

    subject: NamedNode | BlankNode
    predicate: NamedNode
    object: Term


class Quad(NamedTuple):
    """A statement in a graph."""

    subject: NamedNode | BlankNode
    predicate: NamedNode
    object: Term
    graph: NamedNode | BlankNode | DefaultGraph = DEFAULT_GRAPH
