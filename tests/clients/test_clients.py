"""Existing clients, unmodified, against the command. TRIPLET names the binary."""

import json
import subprocess
import tempfile
import unittest
from pathlib import Path

import SPARQLWrapper as wrapper
from rdflib import XSD, Graph, Literal, Namespace, URIRef
from rdflib.compare import isomorphic
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore
from served import ROOT, TRIPLET, served
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed

EX = Namespace("http://example.org/")
RIVERS = ROOT / "fixtures/rivers.nt"
LENGTH = f"SELECT ?km {{ <{EX.Inn}> <{EX.lengthKm}> ?km }}"


class Case(unittest.TestCase):
    def setUp(self) -> None:
        store = Path(self.enterContext(tempfile.TemporaryDirectory()))
        subprocess.run([TRIPLET, "load", store, RIVERS], check=True, capture_output=True)
        self.server = self.enterContext(served(store))


class SparqlWrapper(Case):
    def client(self, sparql: str, answer: str = wrapper.JSON) -> wrapper.SPARQLWrapper:
        client = wrapper.SPARQLWrapper(self.server.url("/sparql"), returnFormat=answer)
        client.setQuery(sparql)
        return client

    def test_every_way_to_ask(self) -> None:
        expected = [{"km": {"type": "literal", "value": "517", "datatype": str(XSD.integer)}}]
        for method in [wrapper.GET, wrapper.POST]:
            for encoding in [wrapper.URLENCODED, wrapper.POSTDIRECTLY]:
                client = self.client(LENGTH)
                client.setMethod(method)
                client.setRequestMethod(encoding)
                self.assertEqual(client.queryAndConvert()["results"]["bindings"], expected)

    def test_every_format_of_solutions(self) -> None:
        self.assertEqual(self.client(LENGTH, wrapper.CSV).queryAndConvert(), b"km\r\n517\r\n")
        self.assertEqual(self.client(LENGTH, wrapper.TSV).queryAndConvert(), b"?km\n517\n")
        document = self.client(LENGTH, wrapper.XML).queryAndConvert()
        self.assertEqual(document.getElementsByTagName("literal")[0].firstChild.data, "517")
        self.assertIs(self.client("ASK { ?s ?p 517 }").queryAndConvert()["boolean"], True)

    def test_every_format_of_graphs(self) -> None:
        for answer in [wrapper.XML, wrapper.RDFXML, wrapper.JSONLD, wrapper.TURTLE, wrapper.N3]:
            graph = self.client("CONSTRUCT WHERE { ?s ?p ?o }", answer).queryAndConvert()
            if isinstance(graph, bytes):
                graph = Graph().parse(data=graph, format="turtle")
            self.assertEqual(set(graph), set(Graph().parse(RIVERS)), answer)

    def test_updates_and_datasets(self) -> None:
        for number, encoding in enumerate([wrapper.URLENCODED, wrapper.POSTDIRECTLY]):
            client = self.client(f"INSERT DATA {{ GRAPH <p:g> {{ <p:a> <p:b> {number} }} }}")
            client.setMethod(wrapper.POST)
            client.setRequestMethod(encoding)
            client.query()
        client = self.client("SELECT ?o { ?s ?p ?o } ORDER BY ?o", wrapper.CSV)
        client.addParameter("default-graph-uri", "p:g")
        self.assertEqual(client.queryAndConvert(), b"o\r\n0\r\n1\r\n")

    def test_a_syntax_error(self) -> None:
        with self.assertRaisesRegex(QueryBadFormed, "line 1, column 8"):
            self.client("SELECT }").query()


class Rdflib(Case):
    def graph(self, name: URIRef, **options: object) -> Graph:
        urls = self.server.url("/query"), self.server.url("/update")
        return Graph(SPARQLUpdateStore(*urls, **options), identifier=name)

    def test_the_default_graph(self) -> None:
        for method, answer in [("GET", "xml"), ("POST", "json"), ("POST_FORM", "xml")]:
            # Otherwise rdflib sends its own name for the default graph as `default-graph-uri`.
            options = {"context_aware": False, "method": method, "returnFormat": answer}
            graph = self.graph(DATASET_DEFAULT_GRAPH_ID, **options)
            self.assertTrue(isomorphic(graph, Graph().parse(RIVERS)))
            self.assertEqual([row.km for row in graph.query(LENGTH)], [Literal(517)])
            self.assertEqual(len(graph.query("CONSTRUCT WHERE { ?s ?p 517 }")), 1)

    def test_writes_to_a_named_graph(self) -> None:
        graph = self.graph(EX.notes)
        notes = {Literal('a "b"\n\\ é 🌊'), Literal("Fluss", lang="de"), Literal(1.5), EX.Danube}
        for note in notes:
            graph.add((EX.Inn, EX.note, note))
        self.assertEqual(set(graph.objects(EX.Inn, EX.note)), notes)
        graph.remove((EX.Inn, EX.note, EX.Danube))
        self.assertEqual(len(graph), 3)
        graph.update("DELETE { ?s ?p ?o } INSERT { ?s ?p 1 } WHERE { ?s ?p ?o }")
        self.assertEqual(list(graph), [(EX.Inn, EX.note, Literal(1))])
        self.assertEqual(list(graph.store.contexts()), [EX.notes])
        graph.store.remove_graph(graph)
        self.assertEqual(list(graph.store.contexts()), [])

    def test_a_transaction(self) -> None:
        graph = self.graph(EX.notes, autocommit=False)
        graph.addN((EX.Inn, EX.note, Literal(number), graph) for number in range(100))
        self.assertEqual(len(self.graph(EX.notes)), 0)
        graph.commit()
        self.assertEqual(len(self.graph(EX.notes)), 100)


class Curl(Case):
    def curl(self, path: str, *arguments: str, code: int = 0) -> str:
        command = ["curl", "-sS", "--fail-with-body", "--noproxy", "*", *arguments]
        done = subprocess.run([*command, self.server.url(path)], capture_output=True, text=True)
        self.assertEqual(done.returncode, code, done.stdout[:500] + done.stderr)
        return done.stdout

    def test_queries_and_updates(self) -> None:
        self.curl("/update", "--data-urlencode", f"update=INSERT DATA {{ <{EX.Inn}> <p:q> 1 }}")
        self.assertTrue(json.loads(self.curl("/sparql", "-d", "query=ASK{?s<p:q>1}"))["boolean"])
        csv = ["-H", "Accept: text/csv", "--data-urlencode", f"query={LENGTH}"]
        self.assertEqual(self.curl("/sparql", "-G", *csv), "km\n517\n")
        self.assertIn("line 1", self.curl("/sparql", "-d", "query=ASK", code=22))

    def test_the_graph_store(self) -> None:
        self.curl("/store?graph=p:put", "-T", str(RIVERS))
        self.curl("/store?graph=p:form", "-F", f"file=@{RIVERS}")
        for name in ["p:put", "p:form"]:
            text = self.curl(f"/store?graph={name}", "-H", "Accept: application/n-triples")
            self.assertCountEqual(text.splitlines(), RIVERS.read_text("utf-8").splitlines())
        self.curl("/store?graph=p:put", "-X", "DELETE")
        self.curl("/store?graph=p:put", "--head", code=22)
