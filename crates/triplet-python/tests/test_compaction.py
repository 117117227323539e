"""A compaction that starts by itself and fails is a warning."""

import resource
import unittest

import triplet


class Compaction(unittest.TestCase):
    def test_a_failure_is_told_by_the_time_the_store_is_closed(self):
        store = triplet.Store()
        store.load("".join(f'<p:{n}> <p:p> "{n**9}" .\n' for n in range(60_000)).encode())
        other = triplet.Store(store.path)
        limits = resource.getrlimit(resource.RLIMIT_FSIZE)
        self.addCleanup(resource.setrlimit, resource.RLIMIT_FSIZE, limits)
        # There is room for the log, and not for a new generation.
        resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, limits[1]))
        with self.assertWarnsRegex(RuntimeWarning, "could not be compacted.*too large"):
            other.extend((triplet.NamedNode(f"p:{n}"), "p:q", 1) for n in range(11_000))
            other.close()
        self.assertEqual(len(store), 71_000)
