//! A SPARQL endpoint for a [`triplet::Store`]. It owns HTTP: protocols, access and limits. It knows
//! a store only through the public API of `triplet`.
//!
//! Queries run on a fixed pool of threads, and writes on a thread of their own. At any time one of
//! the pool moves the bytes of all connections instead.
//!
//! ```
//! use triplet::Store;
//! use triplet_server::{Options, Server};
//!
//! let server = Server::bind(Store::temporary()?, "127.0.0.1:0".parse()?, Options::default())?;
//! println!("http://{}/sparql", server.address());
//! let stopper = server.stopper();
//! let running = std::thread::spawn(|| server.run());
//! stopper.stop();
//! # running.join().unwrap();
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod access;
mod activity;
mod call;
mod connection;
mod cors;
mod endpoint;
mod failure;
mod formats;
mod media;
mod negotiation;
mod options;
mod parameters;
mod pool;
mod remote;
mod reply;
mod routes;
mod server;
mod stopwatch;
mod upload;
mod workbench;

pub use options::Options;
pub use remote::{Remote, RemoteHost, UserAgent};
pub use server::{Server, StartError, Stopper};
