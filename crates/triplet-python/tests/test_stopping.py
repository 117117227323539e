"""Time limits, Ctrl-C and other threads. No call here would end by itself."""

import faulthandler
import io
import os
import signal
import threading
import unittest

import triplet

PATTERN = "{ ?s ?p ?a, ?b, ?c, ?d FILTER(?a + ?b + ?c + ?d < 0) }"
# It has a first row at once, since under a limit a branch is not begun before its turn.
ENDLESS_ROWS = f"SELECT * {{ {{ BIND(1 AS ?a) }} UNION {PATTERN} }} LIMIT 2"


class Endless(io.RawIOBase):
    def read(self, _):
        return b"<p:a> <p:p> <p:b> .\n" * 1000


def press_soon():
    """The timer's thread can run only if the call lets go of the GIL."""
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()


class Stopping(unittest.TestCase):
    def setUp(self):
        self.addCleanup(signal.signal, signal.SIGINT, signal.getsignal(signal.SIGINT))
        signal.signal(signal.SIGINT, signal.default_int_handler)
        # This only turns a hang into a failure.
        faulthandler.dump_traceback_later(120, exit=True)
        self.addCleanup(faulthandler.cancel_dump_traceback_later)
        self.store = triplet.Store()
        self.store.extend(("p:a", "p:p", n) for n in range(2000))

    def test_ctrl_c_interrupts_each_call_and_changes_nothing(self):
        store = self.store
        for call in [
            lambda: store.query(f"ASK {PATTERN}"),
            lambda: list(store.query(ENDLESS_ROWS)),
            lambda: store.query(ENDLESS_ROWS).to_arrow(),
            lambda: store.explain(f"ASK {PATTERN}", analyze=True),
            lambda: store.update(f"INSERT DATA {{ <p:b> <p:p> 1 }} ; DELETE {{}} WHERE {PATTERN}"),
            lambda: store.load(Endless()),
        ]:
            with self.assertRaises(KeyboardInterrupt):
                press_soon()
                call()
            self.assertEqual(len(store), 2000)
        self.assertTrue(store.add(("p:b", "p:p", 1)))

    def test_ctrl_c_ends_the_wait_for_another_writer(self):
        with self.store.transaction(), self.assertRaises(KeyboardInterrupt):
            press_soon()
            self.store.add(("p:b", "p:p", 1))
        self.assertEqual(len(self.store), 2000)

    def test_a_handler_of_the_program_is_called_and_stays(self):
        heard = []
        signal.signal(signal.SIGINT, lambda *_: heard.append(1))
        press_soon()
        self.assertRaises(triplet.CancelledError, self.store.query, f"ASK {PATTERN}")
        signal.raise_signal(signal.SIGINT)
        self.assertEqual(heard, [1, 1])

    def test_rows_that_were_cut_short_never_pass_for_all(self):
        rows = self.store.query(ENDLESS_ROWS, timeout=1)
        self.assertRaises(triplet.QueryTimeoutError, list, rows)
        self.assertRaises(TimeoutError, rows.to_pandas)
        some = "{ SELECT ?a { ?s ?p ?a } LIMIT 100 }"
        sparql = f"CONSTRUCT {{ <p:a> <p:p> ?a }} {{ {some} UNION {PATTERN} }} LIMIT 200"
        triples = self.store.query(sparql, timeout=1)
        for _ in range(2):
            self.assertRaises(TimeoutError, list, triples)

    def test_threads_share_a_store(self):
        def work(name):
            for n in range(20):
                self.store.add((name, "p:q", n))
                counts.append(len(list(self.store.quads(name))) == n + 1)

        counts = []
        threads = [threading.Thread(target=work, args=(f"p:t{n}",)) for n in range(4)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        self.assertEqual(counts, [True] * 80)
