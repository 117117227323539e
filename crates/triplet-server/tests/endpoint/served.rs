//! A server of a test's own.

use std::net::SocketAddr;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use triplet::{RdfFormat, Store};
use triplet_server::{Options, Server, Stopper};

use crate::client::{Client, FOR_EVER, Request, Response};

pub(crate) const FORM: &str = "application/x-www-form-urlencoded";

pub(crate) struct Served {
    pub(crate) store: Store,
    pub(crate) address: SocketAddr,
    pub(crate) stopper: Stopper,
    pub(crate) thread: Option<JoinHandle<()>>,
}

impl Served {
    /// Its default graph has `<p:sN> <p:n> N` for each N below 100, and two named graphs one each.
    pub(crate) fn new(configure: impl FnOnce(&mut Options)) -> Self {
        let numbers = String::from_iter((0..100).map(|n| format!("<p:s{n}> <p:n> {n} .\n")));
        let data = numbers + "<p:g> { <p:a> <p:in> 'g' } <p:h> { <p:a> <p:in> 'h' }";
        let store = Store::temporary().unwrap();
        let data = std::io::Cursor::new(data);
        store.bulk_loader().reader("data", data, RdfFormat::TriG).run().unwrap();
        Self::of(store, configure)
    }

    pub(crate) fn writable() -> Self {
        Self::new(|options| options.writable = true)
    }

    pub(crate) fn of(store: Store, configure: impl FnOnce(&mut Options)) -> Self {
        let mut options = Options::default();
        // No test passes because a query or a client ran out of time, unless it asks for that.
        (options.timeout, options.patience) = (FOR_EVER * 10, FOR_EVER * 10);
        configure(&mut options);
        let server = Server::bind(store.clone(), ([127, 0, 0, 1], 0).into(), options).unwrap();
        let (address, stopper) = (server.address(), server.stopper());
        Self { store, address, stopper, thread: Some(thread::spawn(|| server.run())) }
    }

    pub(crate) fn client(&self) -> Client {
        Client::new(self.address)
    }

    pub(crate) fn ask(&self, request: Request) -> Response {
        self.client().ask(&request)
    }

    /// The rows of a query, with spaces between them.
    #[track_caller]
    pub(crate) fn rows(&self, sparql: &str, more: &str) -> String {
        let response = self.ask(Request::query(sparql, more)).is(200, "");
        Vec::from_iter(response.body.lines().skip(1)).join(" ")
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        self.stopper.stop();
        self.stopper.stop();
        self.thread.take().map(JoinHandle::join);
    }
}

/// A pattern with 100 to the power of `factors` solutions.
pub(crate) fn product(factors: usize) -> String {
    String::from_iter((0..factors).map(|n| format!("?s{n} <p:n> ?o{n} . ")))
}

/// A group that takes for ever to give no solution.
pub(crate) fn fruitless() -> String {
    format!("{{ {} FILTER(?o0 + ?o1 + ?o2 + ?o3 + ?o4 + ?o5 + ?o6 = 0.5) }}", product(7))
}

#[track_caller]
pub(crate) fn eventually(mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < FOR_EVER, "it never came true");
        thread::sleep(Duration::from_millis(5));
    }
}
