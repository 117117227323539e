"""A forked child that lets go of what it has inherited takes nothing from its parent."""

import fcntl
import os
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
