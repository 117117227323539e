"""An embedded, disk-backed RDF store with a fast SPARQL engine.

>>> store = Store()
>>> store.add((NamedNode("p:ada"), NamedNode("p:name"), Literal("Ada")))
True
>>> [row["name"].value for row in store.query("SELECT ?name { ?who ?p ?name }")]
['Ada']
"""

from ._native import VERSION, BlankNode, DefaultGraph, Literal, NamedNode, Row
from ._reading import Snapshot
from ._results import Explanation, LoadReport, Solutions, UpdateReport
from ._statements import Quad, Term, Triple
from ._store import Store
from ._transaction import Transaction
from .errors import (
    CancelledError,
    CorruptError,
    Error,
    InputOutputError,
    InvalidArgumentError,
    LimitError,
    LockedError,
    MissingFileError,
    NotAStoreError,
    ParseError,
    QueryTimeoutError,
    QueryWarning,
    UnsupportedError,
    UpdateError,
    VersionError,
)

__version__ = VERSION

__all__ = [
    "BlankNode",
    "CancelledError",
    "CorruptError",
    "DefaultGraph",
    "Error",
    "Explanation",
    "InputOutputError",
    "InvalidArgumentError",
    "LimitError",
    "Literal",
    "LoadReport",
    "LockedError",
    "MissingFileError",
    "NamedNode",
    "NotAStoreError",
    "ParseError",
    "Quad",
    "QueryTimeoutError",
    "QueryWarning",
    "Row",
    "Snapshot",
    "Solutions",
    "Store",
    "Term",
    "Transaction",
    "Triple",
    "UnsupportedError",
    "UpdateError",
    "UpdateReport",
    "VersionError",
]
