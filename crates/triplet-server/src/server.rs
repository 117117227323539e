//! Listening, accepting and stopping.

use std::future::poll_fn;
use std::io;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::runtime::{Builder, Runtime};
use tokio::sync::{Semaphore, watch};
use tokio::time::{sleep, timeout};
use triplet::Store;

use crate::endpoint::Endpoint;
use crate::{Options, access, connection, cors, routes};

/// More clients than this wait in the system's backlog.
const MAX_CONNECTIONS: u32 = 1024;

/// Why a server did not start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    /// Anybody who reaches the address could write.
    #[error("a writable server on {0}, which is not loopback, needs a token")]
    NoToken(SocketAddr),
    /// The token could not be sent in a header.
    #[error("the token must be one or more visible ASCII characters, without spaces")]
    BadToken,
    /// An entry of [`Options::cors`] would match no page.
    #[error("{0:?} is not an origin such as https://example.org, with no path, nor is it *")]
    BadOrigin(String),
    /// The system refused the address, or a thread.
    #[error("cannot serve on {0}: {1}")]
    Io(SocketAddr, io::Error),
}

/// A server that listens, and answers once it is [`run`](Self::run).
pub struct Server {
    listener: TcpListener,
    runtime: Runtime,
    endpoint: Arc<Endpoint>,
    stopper: Stopper,
}

/// Stops a server, from any thread.
#[derive(Debug, Clone)]
pub struct Stopper(watch::Sender<u8>);

impl Stopper {
    /// Has the server accept no more, and end once the requests under way have. A second call
    /// cuts those off.
    pub fn stop(&self) {
        self.0.send_modify(|calls| *calls = calls.saturating_add(1));
    }

    async fn called(self, times: u8) {
        // It fails only without a sender, and this is one.
        let _ = self.0.subscribe().wait_for(|calls| *calls >= times).await;
    }
}

impl Server {
    /// Checks the options, and listens on `address`.
    pub fn bind(store: Store, address: SocketAddr, options: Options) -> Result<Self, StartError> {
        options.check(address)?;
        let start = || {
            let runtime = Builder::new_current_thread().enable_all().build()?;
            let listener = runtime.block_on(TcpListener::bind(address))?;
            let endpoint = Arc::new(Endpoint::new(store, listener.local_addr()?, options)?);
            Ok(Self { listener, runtime, endpoint, stopper: Stopper(watch::Sender::new(0)) })
        };
        start().map_err(|error| StartError::Io(address, error))
    }

    /// Where it listens, with the port that the system chose for port 0.
    pub fn address(&self) -> SocketAddr {
        self.endpoint.address
    }

    /// A handle that stops it.
    pub fn stopper(&self) -> Stopper {
        self.stopper.clone()
    }

    /// Makes each SIGTERM and SIGINT of the process a call of [`Stopper::stop`].
    pub fn stop_on_signals(&self) -> Result<(), StartError> {
        let _context = self.runtime.enter();
        #[cfg(unix)]
        let signals = {
            use tokio::signal::unix::{SignalKind, signal};
            [SignalKind::terminate(), SignalKind::interrupt()].map(signal)
        };
        #[cfg(windows)]
        let signals = [tokio::signal::windows::ctrl_c()];
        for signal in signals {
            let mut signal = signal.map_err(|error| StartError::Io(self.address(), error))?;
            let stopper = self.stopper();
            self.runtime.spawn(async move {
                while signal.recv().await.is_some() {
                    stopper.stop();
                }
            });
        }
        Ok(())
    }

    /// Answers requests until it is stopped. When it returns, no query or write of
    /// its own is under way.
    pub fn run(self) {
        let Self { listener, runtime, endpoint, stopper } = self;
        let places = Arc::new(Semaphore::new(MAX_CONNECTIONS as usize));
        let shared = endpoint.clone();
        // At its end this drops the connections that are left, which cancels their jobs.
        endpoint.readers.drive(runtime, async move {
            either(stopper.clone().called(1), accept(listener, &places, &shared, &stopper)).await;
            let drained = timeout(shared.options.patience, places.acquire_many(MAX_CONNECTIONS));
            either(stopper.called(2), drained).await;
        });
        for thread in [endpoint.readers.close(), endpoint.writer.close()].into_iter().flatten() {
            let _ = thread.join();
        }
    }
}

impl Options {
    /// Whether a server on `address` could start with these.
    pub fn check(&self, address: SocketAddr) -> Result<(), StartError> {
        if let Some(origin) = self.cors.iter().find(|origin| !cors::is_origin(origin)) {
            return Err(StartError::BadOrigin(origin.clone()));
        }
        match &self.token {
            Some(token) if token.is_empty() || !token.bytes().all(|it| it.is_ascii_graphic()) => {
                Err(StartError::BadToken)
            }
            None if self.writable && !access::is_loopback(address.ip()) => {
                Err(StartError::NoToken(address))
            }
            _ => Ok(()),
        }
    }
}

async fn accept(
    listener: TcpListener,
    places: &Arc<Semaphore>,
    endpoint: &Arc<Endpoint>,
    stopper: &Stopper,
) {
    let router = routes::router(endpoint.clone());
    while let Ok(place) = places.clone().acquire_owned().await {
        let Ok((stream, _)) = listener.accept().await else {
            // Most likely the process is out of descriptors, until a connection ends.
            sleep(Duration::from_millis(20)).await;
            continue;
        };
        let stop = stopper.clone().called(1);
        let connection = connection::serve(stream, endpoint.clone(), router.clone(), stop);
        tokio::spawn(async move {
            connection.await;
            drop(place);
        });
    }
}

/// Waits for one of the two, and drops both.
async fn either(one: impl Future, other: impl Future) {
    let (mut one, mut other) = (pin!(one), pin!(other));
    poll_fn(|context| {
        match one.as_mut().poll(context).is_ready() || other.as_mut().poll(context).is_ready() {
            true => Poll::Ready(()),
            false => Poll::Pending,
        }
    })
    .await;
}
