"""rdflib's terms as triplet's, and back."""

from typing import Any

import rdflib
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.term import IdentifiedNode, Identifier, Node

from ._native import BlankNode, DefaultGraph, Literal, NamedNode, unpickle
from ._statements import DEFAULT_GRAPH, Term

STRING = str(rdflib.XSD.string)


def stored(term: Node) -> Any:  # noqa: ANN401
    """A term to write. It is checked here, and its place in a statement by the store."""
    if isinstance(term, rdflib.URIRef):
        return NamedNode(str(term))
    if isinstance(term, rdflib.BNode):
        return BlankNode(str(term))
    if isinstance(term, rdflib.Literal):
        datatype = None if term.language or not term.datatype else str(term.datatype)
        return Literal(str(term), datatype=datatype, language=term.language)
    raise TypeError(f"a store cannot hold the {type(term).__name__} {term}")


def sought(term: Node | None) -> Any:  # noqa: ANN401
    """A term to look for. One that is invalid may be there, after a lenient load."""
    if isinstance(term, rdflib.Literal):
        kind = "@" if term.language else "^"
        return unpickle(kind, term, (term.language or "").lower() or term.datatype or STRING)
    if isinstance(term, rdflib.URIRef | rdflib.BNode):
        return unpickle("<" if isinstance(term, rdflib.URIRef) else "_", term, "")
    return None if term is None else stored(term)


def given(term: Term) -> Identifier:
    if isinstance(term, NamedNode):
        return rdflib.URIRef(term.value)
    if isinstance(term, BlankNode):
        return rdflib.BNode(term.value)
    datatype = term.datatype.value
    if term.language or datatype == STRING:
        return rdflib.Literal(term.value, lang=term.language)
    return rdflib.Literal(term.value, datatype=datatype, normalize=False)


def graph_of(name: Node) -> Any:  # noqa: ANN401
    return DEFAULT_GRAPH if name == DATASET_DEFAULT_GRAPH_ID else stored(name)


def name_of(graph: NamedNode | BlankNode | DefaultGraph) -> IdentifiedNode:
    if isinstance(graph, DefaultGraph):
        return DATASET_DEFAULT_GRAPH_ID
    return rdflib.URIRef(graph.value) if isinstance(graph, NamedNode) else rdflib.BNode(graph.value)
