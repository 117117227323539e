"""Opening, loading, writing and reading."""

import gzip
import io
import os
import pickle
import tempfile
import unittest
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

import numpy
import pandas

import triplet
from triplet import BlankNode, DefaultGraph, Literal, NamedNode, Quad, Store

XSD = "http://www.w3.org/2001/XMLSchema#"
A, P, G = map(NamedNode, ["p:a", "p:p", "p:g"])
DATA = b'<p:a> <p:p> "x"@en .\n<p:a> <p:p> _:b <p:g> .\n'


def values(rows):
    return [[term and term.value for term in row] for row in rows]


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))


class Terms(unittest.TestCase):
    def test_values_go_in_and_come_back(self):
        moment = datetime(2020, 2, 29, 23, 59, 1, 5)
        for value in [True, -(10**30), 1.5, float("inf"), Decimal("1E+3"), "é", date(1, 1, 1)]:
            back = Literal(value).to_python()
            self.assertEqual((back, type(back)), (value, type(value)))
        for value in [moment, moment.replace(tzinfo=UTC)]:
            self.assertEqual(Literal(value).to_python(), value)

    def test_numpy_scalars_are_values(self):
        for value in [numpy.int8(3), numpy.float32(0.5), numpy.bool_(True), numpy.str_("a")]:
            self.assertEqual(Literal(value), Literal(value.item()))

    def test_text_that_is_not_of_its_type_stays_text(self):
        for text, name in [("inf", "double"), ("2021-02-29", "date"), ("1.0", "integer")]:
            self.assertEqual(Literal(text, datatype=XSD + name).to_python(), text)

    def test_terms_are_values(self):
        terms = [A, BlankNode(), Literal("01", datatype=XSD + "int"), Literal("a", language="EN")]
        for term in [*terms, DefaultGraph()]:
            self.assertEqual({pickle.loads(pickle.dumps(term))}, {term})
            self.assertEqual(eval(repr(term)), term)
        self.assertEqual(str(terms[3]), '"a"@en')
        self.assertNotEqual(A, Literal("p:a"))

    def test_invalid_terms_are_refused(self):
        for make in [lambda: NamedNode("a b"), lambda: Literal("a", language="?")]:
            self.assertRaises(triplet.InvalidArgumentError, make)
        for value in [None, [], Decimal("NaN"), pandas.NaT]:
            self.assertRaises(TypeError, Literal, value)


class Files(InFolder):
    def test_a_store_is_kept_and_a_temporary_one_is_not(self):
        with Store(self.folder / "s") as store, Store() as temporary:
            store.load(DATA)
        self.assertFalse(temporary.path.exists())
        self.assertRaisesRegex(triplet.InvalidArgumentError, "closed", len, store)
        self.assertEqual(len(Store(self.folder / "s", create=False)), 2)
        self.assertRaises(triplet.NotAStoreError, Store, self.folder / "t", create=False)

    def test_every_kind_of_source_loads(self):
        path = self.folder / "data.nq.gz"
        path.write_bytes(gzip.compress(DATA))
        for source in [path, str(path), DATA, io.BytesIO(DATA), io.StringIO(DATA.decode())]:
            self.assertEqual(Store().load(source), triplet.LoadReport(2, 0, 2, 2))

    def test_a_load_has_its_options(self):
        store = Store()
        data = b'<a> <p> "\xe9" .\nbroken .\n'
        options = {"format": "turtle", "base_iri": "p:/", "encoding": "latin1", "graph": G}
        self.assertEqual(store.load(data, skip_errors=True, **options).skipped, 1)
        self.assertEqual(list(store), [(NamedNode("p:/a"), NamedNode("p:/p"), Literal("é"), G)])

    def test_a_load_that_fails_says_why_and_adds_nothing(self):
        class Failing(io.RawIOBase):
            def read(self, _):
                raise ZeroDivisionError

        store = Store()
        with self.assertRaises(triplet.ParseError) as caught:
            store.load(DATA, b"<p:a> <p:b> <p:c> .\n<p:a> oops .\n", format="nq")
        self.assertEqual(pickle.loads(pickle.dumps(caught.exception)).line, 2)
        self.assertRaisesRegex(FileNotFoundError, "absent.nt", store.load, "absent.nt")
        self.assertRaises(ZeroDivisionError, store.load, DATA, Failing())
        self.assertRaisesRegex(ValueError, "turtle", store.load, DATA, format="csv")
        self.assertEqual(len(store), 0)

    def test_a_dump_loads_again_and_a_failed_one_spoils_nothing(self):
        store, path = Store(), self.folder / "all.trig"
        store.load(DATA)
        self.assertEqual(store.dump(path), 2)
        self.assertRaises(ValueError, store.dump, path, "csv")
        self.assertEqual(list(self.folder.iterdir()), [path])
        self.assertEqual(Store().load(path).added, 2)
        store.dump(file := io.BytesIO(), "nt")
        self.assertEqual(file.getvalue(), DATA.splitlines(True)[0])

    def test_text_is_not_decoded_twice(self):
        store = Store()
        store.load(io.StringIO('<p:a> <p:p> "é" .'), encoding="latin1")
        self.assertEqual(list(store), [Quad(A, P, Literal("é"))])

    def test_a_dump_heeds_what_its_path_is(self):
        store, private, pipe = Store(), self.folder / "all.nq.gz", self.folder / "pipe"
        store.load(DATA)
        private.touch(0o600)
        store.dump(private)
        self.assertEqual(private.stat().st_mode & 0o777, 0o600)
        self.assertEqual(len(gzip.decompress(private.read_bytes()).splitlines()), 2)
        os.mkfifo(pipe)
        with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as other_end:
            store.dump(pipe, "nt")
            self.assertEqual(other_end.read(), DATA.splitlines(True)[0])
        self.assertRaisesRegex(
            triplet.MissingFileError, "a.nt", store.dump, self.folder / "no/a.nt"
        )

    def test_upkeep(self):
        store = Store()
        store.add((A, P, 1))
        store.compact()
        store.verify()
        store.backup(self.folder / "copy")
        self.assertIn((A, P, 1), Store(self.folder / "copy"))
        damaged = next((self.folder / "copy").glob("*/sop"))
        damaged.write_bytes(b"?" + damaged.read_bytes()[1:])
        with self.assertRaisesRegex(triplet.CorruptError, "sop"):
            Store(self.folder / "copy").verify()


class Writing(unittest.TestCase):
    def test_a_block_commits_or_rolls_back(self):
        store = Store()
        before = store.snapshot()
        with store.transaction() as transaction:
            self.assertEqual(transaction.extend((A, P, n % 5000, G) for n in range(9000)), 5000)
            self.assertEqual((len(transaction), len(store)), (5000, 0))
        with self.assertRaises(ZeroDivisionError), store.transaction() as failing:
            self.assertTrue(failing.drop_graph(G))
            raise ZeroDivisionError
        self.assertEqual((len(before), len(store), store.named_graphs()), (0, 5000, [G]))
        self.assertEqual(len(set(store.quads(A, graph="p:g"))), 5000)
        self.assertRaisesRegex(ValueError, "ended", transaction.add, (A, P, 1))

    def test_single_changes(self):
        store = Store()
        self.assertEqual([store.add(("p:a", "p:p", "p:a")) for _ in range(2)], [True, False])
        self.assertEqual(list(store), [Quad(A, P, Literal("p:a"))])
        with store.transaction() as transaction:
            many = [(A, P, n) for n in range(5000)]
            self.assertRaises(TypeError, transaction.extend, [*many, (Literal(1), P, 1)])
        self.assertEqual((store.remove((A, P, "p:a")), len(store)), (True, 0))

    def test_updates(self):
        store = Store()
        insert = "INSERT { :a :p ?v } WHERE {}"
        report = store.update(insert, prefixes={"": "p:"}, substitutions={"v": "} x"}, graph=G)
        self.assertEqual(report, triplet.UpdateReport(inserted=1, deleted=0))
        self.assertRaises(triplet.UpdateError, store.update, "CLEAR ALL ; DROP GRAPH <p:no>")
        self.assertEqual(list(store), [(A, P, Literal("} x"), G)])


class Queries(unittest.TestCase):
    def setUp(self):
        self.store = Store()
        self.store.extend([(A, P, 1), (A, P, 2, G)])

    def test_each_form(self):
        (row,) = self.store.query("SELECT ?o ?none { ?s ?p ?o }")
        self.assertEqual((row["o"], row["?o"], row[-2], row["none"]), (*[Literal(1)] * 3, None))
        self.assertEqual(dict(pickle.loads(pickle.dumps(row))), {"o": Literal(1), "none": None})
        self.assertRaises(KeyError, row.__getitem__, "typo")
        self.assertRaises(IndexError, row.__getitem__, 2)
        self.assertIs(self.store.query("ASK { ?s ?p 2 }"), False)
        (triple,) = self.store.query("DESCRIBE <p:a>")
        self.assertEqual(triple.object, Literal(1))

    def test_options(self):
        def objects(**options):
            return values(self.store.query("SELECT ?o { ?s <p> ?o } ORDER BY ?o", **options))

        self.assertRaises(triplet.ParseError, objects)
        self.assertEqual(objects(base_iri="p:", union_default_graph=True), [["1"], ["2"]])
        self.assertEqual(objects(base_iri="p:", default_graphs=[G]), [["2"]])
        self.assertEqual(objects(base_iri="p:", substitutions={"s": G}), [])
        self.assertEqual(objects(base_iri="p:", default_graphs=[]), [])
        self.assertRaisesRegex(TypeError, "timeuot", objects, timeuot=1)
        self.assertRaisesRegex(ValueError, "positive", objects, timeout=0)
        self.assertRaisesRegex(ValueError, "annealing", objects, planner="best")

    def test_threads(self):
        sparql = "SELECT ?o { ?s ?p ?o } ORDER BY ?o"
        for threads in [1, 3, None]:
            self.assertEqual(values(self.store.query(sparql, threads=threads)), [["1"]])
            self.store.update("DELETE WHERE { ?s <p:none> ?o }", threads=threads)
        for threads in [0, -1, 1.5, "2"]:
            with self.assertRaisesRegex(triplet.InvalidArgumentError, "threads must be a positive"):
                self.store.query(sparql, threads=threads)
        self.assertRaisesRegex(ValueError, "positive", self.store.update, "CLEAR ALL", threads=0)

    def test_a_syntax_error_has_its_place_with_or_without_prefixes(self):
        for prefixes in [None, {"x": "p:"}]:
            with self.assertRaisesRegex(triplet.ParseError, "line 2, column 3") as caught:
                self.store.query("ASK {\n  y:a ?p ?o }", prefixes=prefixes)
            self.assertEqual((caught.exception.line, caught.exception.column), (2, 3))

    def test_explain(self):
        sparql = "SELECT * { ?a <p:p> ?b, ?c }"
        plan = self.store.explain(sparql, planner="d2")
        self.assertIn("merge join ?a", str(plan))
        self.assertIn("digraph", plan.dot)
        self.assertIsNone(plan.rows_read)
        self.assertGreater(self.store.explain(sparql, analyze=True).rows_read, 0)
