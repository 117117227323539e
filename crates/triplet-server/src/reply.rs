//! The way of an answer from the thread that works it out to its connection.

use std::io::{self, ErrorKind, Write};
use std::mem;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Instant;

use axum::body::{Body, Bytes};
use axum::http::header::CONTENT_TYPE;
use axum::http::{HeaderValue, StatusCode};
use axum::response::Response;
use hyper::body::Frame;

use tokio::sync::{mpsc, oneshot};
use triplet::CancellationToken;

use crate::endpoint::Endpoint;
use crate::failure::{Failure, Outcome};

use crate::pool::Pool;

/// An answer of up to this size is held back until it is whole, so it goes out in one write, and a
/// failure still gets its status. A longer one goes out in chunks of this size.
const CHUNK_BYTES: usize = 256 << 10;
/// How many chunks a query may be ahead of its client.
const CHUNKS_AHEAD: usize = 8;

/// The next chunk, or `None` at the end of a complete answer.
type Chunks = mpsc::Receiver<Option<Bytes>>;

/// A response, and the rest of its body if that streams.
type Head = Outcome<(Response, Option<Chunks>)>;

/// Where a job writes its answer.
pub(crate) struct Reply {
    /// Its status and headers may be set until the first byte is written.
    pub(crate) response: Response,
    /// Is cancelled once nobody waits for the answer.
    pub(crate) token: CancellationToken,
    held: Vec<u8>,
    head: Option<oneshot::Sender<Head>>,
    chunks: Option<mpsc::Sender<Option<Bytes>>>,
}

/// Has a thread of `pool` answer. Dropping this future, or the response, cancels the job.
pub(crate) async fn from_job(
    endpoint: &Arc<Endpoint>,
    pool: &Pool,
    job: impl FnOnce(&Endpoint, &mut Reply) -> Outcome + Send + 'static,
) -> Outcome<Response> {
    let place = pool.place().ok_or_else(|| Failure::busy("too many requests are waiting"))?;
    let (interest, (head, answer)) = (Interest(CancellationToken::new()), oneshot::channel());
    let (endpoint, token, queued) = (endpoint.clone(), interest.0.clone(), Instant::now());
    pool.submit(token.clone(), move || {
        let (response, held) = Default::default();
        let mut reply = Reply { response, token, held, head: Some(head), chunks: None };
        let outcome = match queued.elapsed() > endpoint.options.timeout {
            true => Err(Failure::busy("the request waited too long for its turn")),
            false => job(&endpoint, &mut reply),
        };
        drop(place);
        reply.finish(outcome, endpoint.options.log);
    });
    let lost = |_| Failure::new(StatusCode::INTERNAL_SERVER_ERROR, "the request met a bug");
    Ok(match answer.await.map_err(lost)?? {
        (response, None) => response,
        (response, Some(chunks)) => response.map(|_| Body::new(Stream { chunks, _for: interest })),
    })
}

impl Reply {
    pub(crate) fn set_type(&mut self, content_type: &'static str) {
        self.response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    }

    fn send_held(&mut self) -> io::Result<()> {
        if let Some(head) = self.head.take() {
            let (sender, chunks) = mpsc::channel(CHUNKS_AHEAD);
            self.chunks = Some(sender);
            // If nobody takes it, the chunks are refused too.
            let _ = head.send(Ok((mem::take(&mut self.response), Some(chunks))));
        }
        let chunk = Some(mem::take(&mut self.held).into());
        let sent = self.chunks.as_ref().and_then(|chunks| chunks.blocking_send(chunk).ok());
        sent.ok_or_else(|| {
            self.token.cancel();
            ErrorKind::BrokenPipe.into()
        })
    }

    fn finish(mut self, outcome: Outcome, log: fn(&str)) {
        match (self.head.take(), outcome) {
            (_, Err(_)) if self.token.is_cancelled() => {}
            (Some(head), outcome) => {
                let body = Body::from(self.held);
                outcome.as_ref().err().filter(|it| it.is_ours()).inspect(|it| log(it.message()));
                let _ = head.send(outcome.map(|()| (self.response.map(|_| body), None)));
            }
            (None, Ok(())) => {
                if let (Ok(()), Some(chunks)) = (self.send_held(), self.chunks) {
                    let _ = chunks.blocking_send(None);
                }
            }
            (None, Err(failure)) => log(&format!("a response was cut off: {}", failure.message())),
        }
    }
}

impl Write for Reply {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.held.len() == CHUNK_BYTES {
            self.send_held()?;
            self.held.reserve_exact(CHUNK_BYTES);
        }
        let count = bytes.len().min(CHUNK_BYTES - self.held.len());
        self.held.extend_from_slice(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Lives for as long as the client waits for a job.
struct Interest(CancellationToken);

impl Drop for Interest {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

struct Stream {
    chunks: Chunks,
    _for: Interest,
}

impl hyper::body::Body for Stream {
    type Data = Bytes;
    type Error = io::Error;

    /// A job that ends in any way but by saying so gives an error, which aborts the connection.
    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        Poll::Ready(match ready!(self.chunks.poll_recv(context)) {
            Some(chunk) => chunk.map(|bytes| Ok(Frame::data(bytes))),
            None => Some(Err(ErrorKind::UnexpectedEof.into())),
        })
    }
}
