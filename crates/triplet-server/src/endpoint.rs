//! What all requests share.

use std::io;
use std::net::SocketAddr;

use triplet::Store;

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
        Ok(Self {
            store,
            address,
            memory: options.memory.unwrap_or_else(share),
            uploads: Uploads::new(options.max_body),
            readers: Pool::start("query", options.max_queries.get(), options.max_queue)?,
            writer: Pool::start("write", 1, options.max_queue)?,
            options,
        })
    }
}
