//! Changing a store.

use std::fmt;

use oxrdf::{GraphNameRef, NamedOrBlankNode, NamedOrBlankNodeRef, QuadRef};
use triplet_dictionary::Id;
use triplet_files::FolderWriter;

use crate::error::Lift;
use crate::quads::{graph_term, ids_of, terms_of};
use crate::{Query, QueryResults, Result, Snapshot, Store};

/// Changes that take effect together, or not at all. It reads its own writes, which nobody else
/// sees before [`commit`](Self::commit). Dropping it rolls it back.
///
/// It is the store's one writer for as long as it lives: another write, even from the same thread,
/// waits for it and then fails with [`Error::Locked`](crate::Error::Locked). Readers never wait.
///
/// ```
/// use triplet::Store;
/// use triplet::model::{GraphNameRef, NamedNodeRef, QuadRef};
///
/// let store = Store::temporary()?;
/// let [ada, knows, bob] = ["p:ada", "p:knows", "p:bob"].map(NamedNodeRef::new_unchecked);
/// let mut transaction = store.transaction()?;
/// transaction.insert(QuadRef::new(ada, knows, bob, GraphNameRef::DefaultGraph))?;
/// assert!(transaction.query("ASK { ?who <p:knows> <p:bob> }")?.into_boolean()?);
/// assert!(store.is_empty()?);
/// transaction.commit()?;
/// assert_eq!(store.len()?, 1);
/// # Ok::<(), triplet::Error>(())
/// ```
#[must_use = "nothing is changed until `commit` is called"]
pub struct Transaction {
    /// Before `store`, whose last clone waits for a compaction, which needs the lock.
    pub(crate) writer: FolderWriter,
    began: Snapshot,
    pub(crate) index: triplet_index::Snapshot,
    /// The memory budget of its last update.
    pub(crate) memory: Option<usize>,
    /// The bytes that `LOAD` has added, in the updates that are done.
    pub(crate) loaded: usize,
    store: Store,
}

impl Store {
    /// Starts a transaction, after waiting for any other writer.
    pub fn transaction(&self) -> Result<Transaction> {
        let (writer, began) = self.writer()?;
        let index = began.index().clone();
        Ok(Transaction { writer, index, began, memory: None, loaded: 0, store: self.clone() })
    }

    /// Adds a quad in a commit of its own, and tells whether it was absent.
    pub fn insert<'a>(&self, quad: impl Into<QuadRef<'a>>) -> Result<bool> {
        let mut transaction = self.transaction()?;
        let was_absent = transaction.insert(quad)?;
        transaction.commit().map(|()| was_absent)
    }

    /// Removes a quad in a commit of its own, and tells whether it was present.
    pub fn remove<'a>(&self, quad: impl Into<QuadRef<'a>>) -> Result<bool> {
        let mut transaction = self.transaction()?;
        let was_present = transaction.remove(quad)?;
        transaction.commit().map(|()| was_present)
    }
}

impl Transaction {
    /// Adds a quad, and its graph if need be. Tells whether it was absent. A blank node keeps its
    /// label, so one that was read from the store names the same node.
    pub fn insert<'a>(&mut self, quad: impl Into<QuadRef<'a>>) -> Result<bool> {
        let mut ids = [Id::NONE; 4];
        for (id, term) in ids.iter_mut().zip(terms_of(quad.into())) {
            *id = term.map_or(Ok(Id::NONE), |term| self.index.intern(term)).lift()?;
        }
        self.index.insert(ids).lift()
    }

    /// Removes a quad, and tells whether it was present. Its graph stays, even if empty.
    pub fn remove<'a>(&mut self, quad: impl Into<QuadRef<'a>>) -> Result<bool> {
        ids_of(&self.index, quad.into())?.map_or(Ok(false), |ids| self.index.remove(ids).lift())
    }

    /// Adds an empty named graph, and tells whether it was absent.
    pub fn create_graph<'a>(&mut self, name: impl Into<NamedOrBlankNodeRef<'a>>) -> Result<bool> {
        let name = self.index.intern(name.into().into()).lift()?;
        self.index.create_graph(name).lift()
    }

    /// Removes the quads of a graph, and tells how many they were. The graph stays.
    pub fn clear_graph<'a>(&mut self, graph: impl Into<GraphNameRef<'a>>) -> Result<u64> {
        let name = graph_term(graph.into()).map_or(Ok(Some(Id::NONE)), |name| self.index.id(name));
        name.lift()?.map_or(Ok(0), |name| self.index.clear_graph(name).lift())
    }

    /// Removes a named graph with its quads, and tells whether it was present.
    pub fn drop_graph<'a>(&mut self, name: impl Into<NamedOrBlankNodeRef<'a>>) -> Result<bool> {
        let name = self.index.id(name.into().into()).lift()?;
        name.map_or(Ok(false), |name| self.index.drop_graph(name).lift())
    }

    /// The store with the changes made so far. Later ones do not affect it.
    pub fn snapshot(&self) -> Snapshot {
        self.began.with(self.index.clone(), self.began.log_end)
    }

    /// See [`Snapshot::contains`].
    pub fn contains<'a>(&self, quad: impl Into<QuadRef<'a>>) -> Result<bool> {
        ids_of(&self.index, quad.into())?.map_or(Ok(false), |ids| self.index.contains(ids).lift())
    }

    /// See [`Snapshot::contains_graph`].
    pub fn contains_graph<'a>(&self, name: impl Into<NamedOrBlankNodeRef<'a>>) -> Result<bool> {
        self.snapshot().contains_graph(name)
    }

    /// See [`Snapshot::named_graphs`].
    pub fn named_graphs(&self) -> Result<Vec<NamedOrBlankNode>> {
        self.snapshot().named_graphs()
    }

    /// Answers a SPARQL query with the default options.
    pub fn query(&self, sparql: &str) -> Result<QueryResults> {
        self.snapshot().query(sparql)
    }

    /// Answers a query from a [`snapshot`](Self::snapshot), so writes may go on while its
    /// solutions are read.
    pub fn execute(&self, query: &Query) -> Result<QueryResults> {
        self.snapshot().execute(query)
    }

    /// Makes the changes durable, and then visible to every new snapshot in any process.
    pub fn commit(mut self) -> Result<()> {
        let record = self.index.record();
        if record.is_empty() {
            return Ok(());
        }
        let log_end = self.writer.append(&record).lift()?;
        drop(record);
        self.index.settle();
        let latest = self.began.with(self.index, log_end);
        self.store.head().advance(&self.writer, &latest);
        drop(self.began);
        self.store.compactor().after_write(self.store.head(), self.writer, latest, self.memory);
        Ok(())
    }
}

impl fmt::Debug for Transaction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transaction").field("store", &self.store).finish_non_exhaustive()
    }
}
