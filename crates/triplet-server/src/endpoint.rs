//! What all requests share.

use std::io;
use std::net::SocketAddr;

use triplet::{Query, Store};

use crate::Options;
use crate::pool::Pool;
use crate::upload::Uploads;

pub(crate) struct Endpoint {
    pub(crate) store: Store,
    pub(crate) options: Options,
    pub(crate) address: SocketAddr,
    /// The budget of one query or update.
    pub(crate) memory: usize,
    pub(crate) uploads: Uploads,
    pub(crate) readers: Pool,
    /// The store has one writer at a time. Writes that wait here keep no thread from queries.
    pub(crate) writer: Pool,
}

impl Endpoint {
    pub(crate) fn new(store: Store, address: SocketAddr, options: Options) -> io::Result<Self> {
        let share = || triplet::default_memory().saturating_mul(2) / options.max_queries;
        let queries = options.max_queries.get();
        let log = options.log;
        store.on_compaction_error(move |error| {
            log(&format!("the store could not be compacted, though its commits stand: {error}"));
        });
        let endpoint = Self {
            store,
            address,
            memory: options.memory.unwrap_or_else(share),
            uploads: Uploads::new(options.max_body),
            readers: Pool::new("query", queries, options.max_queue),
            writer: Pool::new("write", 1, options.max_queue),
            options,
        };
        endpoint.readers.add_threads(queries.saturating_add(1))?;
        endpoint.writer.add_threads(1)?;
        Ok(endpoint)
    }

    /// The query within the server's limits on memory and threads.
    pub(crate) fn limited(&self, query: Query) -> Query {
        let threads = self.options.threads.map(usize::from);
        threads.into_iter().fold(query.memory(self.memory), Query::threads)
    }
}

impl Drop for Endpoint {
    fn drop(&mut self) {
        self.readers.close();
        self.writer.close();
    }
}
