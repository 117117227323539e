"""A forked child that lets go of what it has inherited takes nothing from its parent, and
makes no blank node or random value that another process does.
"""

import fcntl
import os
import tempfile
import unittest

import triplet


def in_child(work):
    """Whether `work` ends without an exception in a forked process."""
    if (child := os.fork()) == 0:
        try:
            work()
            os._exit(0)
        finally:
            os._exit(1)
    return os.waitpid(child, 0)[1] == 0


def from_children(work):
    """The strings that `work` gives here, then in three forked processes, and then here again."""
    made = list(work())
    with tempfile.TemporaryFile("a+") as file:
        for _ in range(3):
            assert in_child(lambda: print(*work(), sep="\n", file=file, flush=True))
        file.seek(0)
        made += file.read().splitlines()
    return made + list(work())


class Randomness(unittest.TestCase):
    def assert_fresh(self, work):
        made = from_children(work)
        self.assertEqual((len(made), len(set(made))), (5, 5), made)

    def test_new_blank_nodes(self):
        self.assert_fresh(lambda: [triplet.BlankNode().value])

    def test_blank_nodes_of_an_update(self):
        for update in ["INSERT DATA { [] <p:p> 1 }", "INSERT { [] <p:p> 1 } WHERE {}"]:

            def inserted(update=update):
                with triplet.Store() as store:
                    store.update(update)
                    return [row["s"].value for row in store.query("SELECT ?s { ?s ?p ?o }")]

            with self.subTest(update):
                self.assert_fresh(inserted)

    def test_blank_nodes_that_are_loaded_into_one_store(self):
        store = triplet.Store()
        from_children(lambda: [triplet.Store(store.path).load(b"[] <p:p> 1 .", format="ttl").added])
        self.assertEqual(len(store), 5)

    def test_functions(self):
        store = triplet.Store()
        for call in ["BNODE()", "BNODE('x')", "UUID()", "STRUUID()", "RAND()"]:
            query = f"SELECT ({call} AS ?x) {{}}"
            with self.subTest(call):
                self.assert_fresh(lambda q=query: [row["x"].value for row in store.query(q)])

    def test_blank_nodes_of_a_construct(self):
        store = triplet.Store()
        query = "CONSTRUCT { [] <p:p> 1 } {}"
        self.assert_fresh(lambda: [triple.subject.value for triple in store.query(query)])

    def test_names_of_temporary_stores(self):
        self.assert_fresh(lambda: [triplet.Store().path.name])


class Fork(unittest.TestCase):
    def test_the_writer_keeps_its_lock_and_its_transaction(self):
        store = triplet.Store()
        with store.transaction() as transaction:
            transaction.add(("p:a", "p:p", 1))
            self.assertTrue(in_child(transaction.rollback))
            self.assertTrue(in_child(lambda: self.assertRaises(OSError, transaction.commit)))
            with (store.path / "lock").open() as lock, self.assertRaises(BlockingIOError):
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        store.verify()
        self.assertEqual(len(store), 1)

    def test_a_temporary_store_and_its_compaction_stay_with_the_parent(self):
        store = triplet.Store()
        store.extend(("p:a", "p:p", n) for n in range(20_000))
        self.assertTrue(in_child(store.close))
        store.compact()
        self.assertTrue(in_child(lambda: triplet.Store(store.path).add(("p:b", "p:p", 1))))
        self.assertEqual(len(store), 20_001)
