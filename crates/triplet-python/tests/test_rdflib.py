"""rdflib on triplet agrees with rdflib on its own store."""

import tempfile
import unittest
from unittest import mock

from rdflib import XSD, BNode, Dataset, Graph, Literal, Namespace, URIRef
from rdflib.compare import isomorphic
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.sparql import prepareQuery
from rdflib.store import NO_STORE

import triplet
from triplet.rdflib_store import TripletStore

EX = Namespace("http://example.org/")
TURTLE = """@prefix : <http://example.org/> .
:a :knows :b, [ :name "Cy"@en ] ; :age 30 ; :list (1 2.5) . :b :knows :c ; :age 4 ; :name "?x" ."""
TRIG = "@prefix : <http://example.org/> . :a :p 0 . :g { :a :p 0, 1 } :h { :a :p 2 }"


def both(kind, data, format, **options):
    return [kind(store=name, **options).parse(data=data, format=format) for name in STORES]


STORES = ["Triplet", "Memory"]


class Graphs(unittest.TestCase):
    def test_the_methods_of_a_graph(self):
        ours, theirs = graphs = both(Graph, TURTLE, "turtle")
        for graph in graphs:
            graph.remove((None, EX.age, Literal(4))).set((EX.a, EX.age, Literal(31)))
            self.assertEqual(set(graph.objects(EX.b, EX.knows * "+")), {EX.c})
            self.assertEqual(list(graph.triples((Literal(1), None, URIRef("not valid")))), [])
        self.assertEqual(len(ours), len(theirs))
        self.assertTrue(isomorphic(Graph().parse(data=ours.serialize()), theirs))

    def test_sparql_goes_to_our_engine(self):
        ours, theirs = both(Graph, TURTLE, "turtle")
        prepared = prepareQuery("SELECT ?s { ?s e:age ?n }", initNs={"e": EX})
        for query, bindings in [
            ("SELECT ?s ?n { ?s :age ?n OPTIONAL { ?s :no ?x } }", {}),
            ("SELECT ?o { ?s :knows ?o ; :name '?x' } # ?x", {"s": EX.b, "x": EX.unused}),
            ("ASK { :a :knows+ :c }", {}),
            ("CONSTRUCT { ?s rdfs:label ?n } { ?s :age ?n }", {}),
            (prepareQuery("SELECT ?o { ?s rdf:first ?o }"), {}),
            (prepared, {"n": Literal(4)}),
        ]:
            expected = set(theirs.query(query, initBindings=bindings))
            with mock.patch("rdflib.plugins.sparql.processor.evalQuery", side_effect=OSError):
                self.assertEqual(set(ours.query(query, initBindings=bindings)), expected)
            self.assertTrue(expected)
        update = "DELETE { ?s :age ?n } INSERT { ?s :age 5 } WHERE { ?s :age ?n }"
        theirs.update(update, initBindings={"s": EX.b})
        with mock.patch("rdflib.plugins.sparql.processor.evalUpdate", side_effect=OSError):
            ours.update(update, initBindings={"s": EX.b})
        self.assertTrue(isomorphic(ours, theirs))
        self.assertRaises(triplet.UnsupportedError, ours.update, "drop silent all")
        self.assertRaises(triplet.ParseError, ours.query, "SELECT {")

    def test_terms_come_back_as_they_went_in(self):
        graph = Graph(store="Triplet")
        terms = {BNode(), Literal("01", datatype=XSD.integer, normalize=False), Literal("")}
        graph.addN((EX.a, EX.p, term, graph) for term in terms)
        self.assertEqual(set(graph.objects()), terms)
        self.assertEqual(len(Graph(graph.store)), 0)

    def test_datasets(self):
        for is_union in [False, True]:
            answers = []
            for data in both(Dataset, TRIG, "trig", default_union=is_union):
                data.graph(EX.empty)
                data.remove_graph(EX.h)
                data.update("INSERT DATA { GRAPH :i { :a :p 3 } }")
                names = {graph.identifier for graph in data.graphs()}
                pattern = "{ ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } }"
                rows = sorted(map(str, data.query(f"SELECT ?o ?g {{ {pattern} }}")))
                answers.append((set(data.quads()), len(data), names, rows))
            self.assertEqual(*answers)

    def test_a_folder_keeps_what_is_committed(self):
        folder = self.enterContext(tempfile.TemporaryDirectory()) + "/s"
        graph = Graph("Triplet", DATASET_DEFAULT_GRAPH_ID)
        self.assertEqual(graph.open(folder), NO_STORE)
        self.assertRaises(ValueError, graph.add, (EX.a, EX.p, EX.b))
        graph.open(folder, create=True)
        graph.add((EX.a, EX.p, EX.b))
        store = triplet.Store(folder)
        self.assertTrue(store.query("ASK { ?s ?p ?o }"))
        graph = Graph(TripletStore(store, autocommit=False), EX.g)
        graph.add((EX.a, EX.p, EX.c)).rollback()
        graph.add((EX.a, EX.p, EX.d))
        self.assertEqual((len(graph), len(store)), (1, 1))
        graph.commit()
        self.assertEqual([quad.object.value for quad in store.quads(graph=str(EX.g))], [str(EX.d)])
