"""The loader reads from generated JSON-LD what PyLD does. TRIPLET_DOCUMENTS says how many."""

import json
import os
import re
import subprocess
import tempfile
import unittest
from collections import Counter, defaultdict
from pathlib import Path

from json_ld_documents import Documents, Json
from pyld import jsonld
from served import TRIPLET

Quad = tuple[str, ...]

DOCUMENTS = int(os.environ.get("TRIPLET_DOCUMENTS", "300"))
BATCH = 100
BASE = "http://base.example/"
TERM = re.compile(r'<[^>]*>|_:\S+|("(?:[^"\\]|\\.)*")(\S*)')


def by_triplet(documents: list[Json]) -> set[Quad]:
    def term(match: re.Match[str]) -> str:
        return repr(json.loads(match[1], strict=False)) + match[2] if match[1] else match[0]

    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder, "store")
        files = [Path(folder, f"{number}.jsonld") for number in range(len(documents))]
        for file, document in zip(files, documents, strict=True):
            file.write_text(json.dumps(document))
        command = [TRIPLET, "load", store, *files, "--base", BASE]
        load = subprocess.run(command, capture_output=True, text=True)
        assert load.returncode == 0, load.stderr[-1000:]
        dump = subprocess.check_output([TRIPLET, "dump", store], encoding="utf-8")
    return {tuple(map(term, TERM.finditer(line))) for line in dump.split("\n") if line}


def by_pyld(documents: list[Json]) -> set[Quad]:
    def term(node: dict[str, str], scope: int) -> str:
        if node["type"] != "literal":
            text = node["value"]
            return f"{text}.{scope}" if text.startswith("_:") else f"<{text}>"
        if "language" in node:
            return f"{node['value']!r}@{node['language'].lower()}"
        is_plain = node["datatype"] == jsonld.XSD_STRING
        return repr(node["value"]) + ("" if is_plain else f"^^<{node['datatype']}>")

    quads = set()
    for scope, document in enumerate(documents):
        for graph, triples in jsonld.to_rdf(document, {"base": BASE}).items():
            name = [] if graph == "@default" else [{"type": "graph", "value": graph}]
            for triple in triples:
                nodes = [triple["subject"], triple["predicate"], triple["object"], *name]
                quads.add(tuple(term(node, scope) for node in nodes))
    return quads


def without_labels(quads: set[Quad]) -> Counter[Quad]:
    """Names each blank node by its surroundings, by colour refinement."""
    colours = {term: "_:" for quad in quads for term in quad if term.startswith("_:")}
    while True:
        coloured = {quad: tuple(colours.get(term, term) for term in quad) for quad in quads}
        around = defaultdict(list)
        for quad in quads:
            for place, term in enumerate(quad):
                if term in colours:
                    around[term].append((place, coloured[quad]))
        refined = {term: f"_:{hash(tuple(sorted(seen)))}" for term, seen in around.items()}
        if len(set(refined.values())) == len(set(colours.values())):
            return Counter(coloured.values())
        colours = refined


def agree(documents: list[Json]) -> bool:
    return without_labels(by_triplet(documents)) == without_labels(by_pyld(documents))


class JsonLd(unittest.TestCase):
    def test_generated_documents_load_as_pyld_reads_them(self) -> None:
        for start in range(0, DOCUMENTS, BATCH):
            batch = {seed: Documents(seed).document() for seed in range(start, start + BATCH)}
            if not agree(list(batch.values())):
                seed = next(seed for seed, document in batch.items() if not agree([document]))
                self.fail(f"seed {seed}: {json.dumps(batch[seed])}")

    def test_the_comparison_tells_blank_nodes_apart(self) -> None:
        def pairs(*labels: str) -> Counter[Quad]:
            return without_labels({(f"_:{it[0]}", "<a:p>", f"_:{it[1]}") for it in labels})

        self.assertEqual(pairs("ab", "bc"), pairs("yz", "xy"))
        self.assertNotEqual(pairs("ab", "bc"), pairs("ab", "cb"))
