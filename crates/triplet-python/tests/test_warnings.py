"""Likely mistakes in a query are Python warnings."""

import unittest
import warnings

import triplet


class WarningTest(unittest.TestCase):
    def test_a_warning_points_at_the_callers_line_and_changes_no_answer(self):
        with self.assertWarnsRegex(triplet.QueryWarning, r"\?nmae") as caught:
            rows = list(triplet.Store().query("SELECT ?nmae { BIND(1 AS ?name) }"))
        self.assertEqual(caught.filename, __file__)
        self.assertEqual(len(rows), 1)

    def test_as_an_error_it_stops_an_update_before_any_change(self):
        store = triplet.Store()
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            with self.assertRaises(triplet.QueryWarning):
                store.update("INSERT { <p:a> <p:b> 1, ?typo } WHERE {}")
        self.assertEqual(len(store), 0)
