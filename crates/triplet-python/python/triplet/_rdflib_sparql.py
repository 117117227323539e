"""rdflib's calls of SPARQL as triplet's, and the answers as rdflib's."""

import re
from collections.abc import Mapping
from typing import Any

import rdflib
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.sparql.sparql import Query, Update
from rdflib.query import Result
from rdflib.term import Identifier

from ._options import SparqlOptions
from ._rdflib_terms import given, graph_of, sought
from ._results import Solutions
from .errors import UnsupportedError

UNION = "__UNION__"
USUAL_PREFIXES = dict(rdflib.Graph().namespaces())
WHOLE_STORE = re.compile(r"(?<![\w?$:])(CLEAR|DROP)\s*(SILENT\s*)?(ALL|NAMED)\b", re.IGNORECASE)

# Strings, IRIs, comments and escapes, in which nothing is a variable or a prefix.
OPAQUE = re.compile(
    r"""('''|\"\"\")(?:\\.|[^\\])*?\1|(['"])(?:\\.|[^\\])*?\2|<[^\s<>"{}|^`]*>|\#[^\r\n]*|\\.""",
    re.DOTALL,
)


def call_of(
    sparql: Query | Update | str,
    namespaces: Mapping[str, Any],
    bindings: Mapping[str, Identifier],
    graph: str,
    more: dict[str, Any],
) -> tuple[str, SparqlOptions]:
    """The text and the options. rdflib passes prefixes and bindings that the text does not use."""
    base = more.pop("base", None)
    more.pop("DEBUG", None)
    if not isinstance(sparql, str):
        if not hasattr(sparql, "_original_args"):
            raise NotImplementedError("an algebra without its text is left to rdflib")
        sparql, namespaces, base = sparql._original_args
    bare = OPAQUE.sub(" ", sparql)
    if named_graph(graph) and WHOLE_STORE.search(bare):
        raise UnsupportedError("a Graph cannot clear other graphs; use a Dataset")
    namespaces = {**USUAL_PREFIXES, **namespaces}
    variables = set(re.findall(r"[?$](\w+)", bare))
    terms = {str(name).lstrip("?$"): term for name, term in bindings.items()}
    options: SparqlOptions = {
        "base_iri": base and str(base),
        "prefixes": {str(key): str(iri) for key, iri in namespaces.items() if f"{key}:" in bare},
        "substitutions": {name: sought(terms[name]) for name in variables & terms.keys()},
        "union_default_graph": graph == UNION,
    }
    options.update(more)  # type: ignore[typeddict-item]
    return sparql, options


def named_graph(graph: str) -> Any:  # noqa: ANN401
    """The named graph that a call is made on, or `None` if it is made on the whole dataset."""
    is_named = isinstance(graph, Identifier) and graph != DATASET_DEFAULT_GRAPH_ID
    return graph_of(graph) if is_named else None  # type: ignore[arg-type]


def result_of(answer: Any) -> Result:  # noqa: ANN401
    if isinstance(answer, bool):
        result = Result("ASK")
        result.askAnswer = answer
    elif isinstance(answer, Solutions):
        result = Result("SELECT")
        result.vars = names = [rdflib.Variable(name) for name in answer.variables]
        result.bindings = (
            {name: given(term) for name, term in zip(names, row, strict=True) if term is not None}
            for row in answer
        )
    else:
        result = Result("CONSTRUCT")
        result.graph = rdflib.Graph()
        for subject, predicate, value in answer:
            result.graph.add((given(subject), given(predicate), given(value)))
    return result
