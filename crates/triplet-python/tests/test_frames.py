"""Rows as Arrow, and in the libraries that read it."""

import unittest
from datetime import UTC, date, datetime

import duckdb
import pandas
import polars
import pyarrow

from triplet import Store

STORE = Store()
STORE.extend(("p:a", "p:p", n) for n in range(400))
PREFIXES = {"xsd": "http://www.w3.org/2001/XMLSchema#"}
TEXT = pyarrow.large_string()


def rows_of(terms):
    return STORE.query(f"SELECT ?v {{ VALUES ?v {{ {terms} }} }}", prefixes=PREFIXES)


class Frames(unittest.TestCase):
    def test_a_column_has_the_narrowest_type_that_holds_it(self):
        local, zoned = "2000-01-01T24:00:00", "2000-01-01T01:00:00.25+02:00"
        for terms, kind, expected in [
            ("1 UNDEF '+02'^^xsd:byte", pyarrow.int64(), [1, None, 2]),
            ("1 2.5 '-INF'^^xsd:float", pyarrow.float64(), [1, 2.5, float("-inf")]),
            ("true '0'^^xsd:boolean", pyarrow.bool_(), [True, False]),
            ("'1969-12-31-05:00'^^xsd:date", pyarrow.date32(), [date(1969, 12, 31)]),
            (f"'{local}'^^xsd:dateTime", pyarrow.timestamp("us"), [datetime(2000, 1, 2)]),
            (
                f"'{zoned}'^^xsd:dateTime",
                pyarrow.timestamp("us", "UTC"),
                [datetime(1999, 12, 31, 23, 0, 0, 250_000, UTC)],
            ),
            (f"'{local}'^^xsd:dateTime '{zoned}'^^xsd:dateTime", TEXT, [local, zoned]),
            ("01 <p:a> 'é'@fr", TEXT, ["01", "p:a", "é"]),
            ("1 'x'^^xsd:integer", TEXT, ["1", "x"]),
            ("9223372036854775808", TEXT, ["9223372036854775808"]),
            ("9007199254740993 0.5", TEXT, ["9007199254740993", "0.5"]),
            ("UNDEF", TEXT, [None]),
            ("", TEXT, []),
        ]:
            table = pyarrow.table(rows_of(terms))
            table.validate(full=True)
            self.assertEqual((table["v"].type, table["v"].to_pylist()), (kind, expected), terms)

    def test_a_late_row_widens_its_whole_column(self):
        late = "(IF(?n < 159999, ?n, {}) AS ?{})"
        columns = [late.format("0.5", "x"), late.format("'end'", "t"), "(IF(?n, 1/0, 1) AS ?u)"]
        pattern = "{ ?s ?p ?a, ?b BIND(400 * ?a + ?b AS ?n) }"
        table = STORE.query(f"SELECT ?n {' '.join(columns)} {pattern} ORDER BY ?n").to_arrow()
        self.assertGreater(table["n"].num_chunks, 1)
        self.assertEqual(table["n"].to_pylist(), list(range(160_000)))
        self.assertEqual(table["x"].to_pylist(), [*range(159_999), 0.5])
        self.assertEqual(table["t"].to_pylist(), [*map(str, range(159_999)), "end"])
        self.assertEqual((table["u"].type, table["u"].null_count), (pyarrow.int64(), 159_999))

    def test_a_conversion_takes_the_rows_that_are_left_and_uses_none_up(self):
        rows = rows_of("1 2 3")
        next(rows)
        self.assertEqual([rows.to_arrow()["v"].to_pylist() for _ in range(2)], [[2, 3]] * 2)
        self.assertEqual([row[0].value for row in rows], ["2", "3"])
        self.assertEqual(rows.to_arrow().num_rows, 0)
        self.assertEqual(STORE.query("SELECT * {}").to_arrow().shape, (1, 0))

    def test_whole_terms(self):
        frame = rows_of("<p:a> 'p:a' 'a'@en").to_pandas(terms=True)
        self.assertEqual(list(frame["v"]), ["<p:a>", '"p:a"', '"a"@en'])

    def test_pandas_keeps_large_integers_beside_gaps(self):
        column = rows_of("9007199254740993 UNDEF").to_pandas()["v"]
        self.assertEqual((column[0], column[1] is pandas.NA), (9007199254740993, True))
        self.assertEqual(rows_of("'1500-06-01'^^xsd:date").to_pandas()["v"].dt.year[0], 1500)

    def test_polars_and_duckdb_read_the_stream(self):
        rows = STORE.query("SELECT ?s ?n { ?s ?p ?n }")
        self.assertEqual(polars.DataFrame(rows)["n"].sum(), 79_800)
        answer = duckdb.sql("SELECT s, sum(n) FROM rows GROUP BY s").fetchall()
        self.assertEqual(answer, [("p:a", 79_800)])
