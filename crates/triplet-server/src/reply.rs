//! The way of an answer from the thread that works it out to its connection.

use std::future::poll_fn;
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
use tokio::task::AbortHandle;
use triplet::CancellationToken;

use crate::endpoint::Endpoint;
use crate::failure::{Failure, Outcome};
use crate::pool::{Download, Place, Pool};
use crate::stopwatch::Stopwatch;

/// An answer of up to this size is held back until it is whole, so it goes out in one write, and a
/// failure still gets its status. A longer one goes out in chunks of this size.
const CHUNK_BYTES: usize = 256 << 10;
/// How many chunks a query may be ahead of its client.
const CHUNKS_AHEAD: usize = 4;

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
    pool: Pool,
    /// The job has its place until the answer streams.
    place: Option<Place>,
    stream: Option<(mpsc::Sender<Option<Bytes>>, Download)>,
    stopwatch: Option<Arc<Stopwatch>>,
    /// Why the answer may not stream. The job itself sees only that a write has failed.
    refusal: Option<Failure>,
}

/// Has a thread of `pool` answer. Dropping this future, or the response, cancels the job. So does
/// the end of its time on the `stopwatch`, which stands still while the job waits.
pub(crate) async fn from_job(
    endpoint: &Arc<Endpoint>,
    pool: &Pool,
    stopwatch: Option<Arc<Stopwatch>>,
    job: impl FnOnce(&Endpoint, &mut Reply) -> Outcome + Send + 'static,
) -> Outcome<Response> {
    let place = pool.place().ok_or_else(|| Failure::busy("too many requests are waiting"))?;
    let token = CancellationToken::new();
    let mut alarm = stopwatch.clone().map(|it| Box::pin(it.alarm(token.clone())));
    let mut interest = Interest { token: token.clone(), alarm: None };
    let (head, mut answer) = oneshot::channel();
    let mut reply = Reply {
        response: Response::default(),
        token: token.clone(),
        held: Vec::new(),
        head: Some(head),
        pool: pool.clone(),
        place: Some(place),
        stream: None,
        stopwatch,
        refusal: None,
    };
    let endpoint = endpoint.clone();
    let queued = Instant::now();
    pool.submit(token, move || {
        let outcome = match queued.elapsed() > endpoint.options.timeout {
            true => Err(Failure::busy("the request waited too long for its turn")),
            false => job(&endpoint, &mut reply),
        };
        reply.finish(outcome, endpoint.options.log);
    });
    let answer = poll_fn(|context| {
        alarm.take_if(|alarm| alarm.as_mut().poll(context).is_ready());
        Pin::new(&mut answer).poll(context)
    });
    let lost = |_| Failure::new(StatusCode::INTERNAL_SERVER_ERROR, "the request met a bug");
    Ok(match answer.await.map_err(lost)?? {
        (response, None) => response,
        (response, Some(chunks)) => {
            // Only now does it need a task of its own, which a lookup is spared.
            interest.alarm = alarm.map(|alarm| tokio::spawn(alarm).abort_handle());
            response.map(|_| Body::new(Stream { chunks, _for: interest }))
        }
    })
}

impl Reply {
    pub(crate) fn set_type(&mut self, content_type: &'static str) {
        self.response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    }

    fn start_stream(&mut self) -> Outcome {
        let download = self.pool.download().map_err(Failure::busy)?;
        let (sender, chunks) = mpsc::channel(CHUNKS_AHEAD);
        self.stream = Some((sender, download));
        self.place = None;
        // If nobody takes it, the chunks are refused too.
        let response = mem::take(&mut self.response);
        let _ = self.head.take().map(|head| head.send(Ok((response, Some(chunks)))));
        Ok(())
    }

    /// Waiting for the client takes neither a slot of the pool nor any of the job's time.
    fn send(&self, chunk: Option<Bytes>) -> io::Result<()> {
        let (chunks, download) = self.stream.as_ref().ok_or(ErrorKind::BrokenPipe)?;
        self.stopwatch.as_ref().inspect(|it| it.stop());
        let sent = download.aside(|| chunks.blocking_send(chunk));
        self.stopwatch.as_ref().inspect(|it| it.start());
        sent.map_err(|_| {
            self.token.cancel();
            ErrorKind::BrokenPipe.into()
        })
    }

    fn send_held(&mut self) -> io::Result<()> {
        if self.head.is_some() && self.refusal.is_none() {
            self.refusal = self.start_stream().err();
        }
        let chunk = mem::take(&mut self.held).into();
        self.send(Some(chunk))
    }

    fn finish(mut self, outcome: Outcome, log: fn(&str)) {
        self.place = None;
        // Even a job that ended well is late: `SILENT` may have hidden that its time ran out.
        let late = self.stopwatch.take().and_then(|it| it.check().err()).map(Failure::from);
        let outcome = match self.refusal.take().or(late) {
            Some(failure) => Err(failure),
            None if outcome.is_err() && self.token.is_cancelled() => return,
            None => outcome,
        };
        match (self.head.take(), outcome) {
            (Some(head), outcome) => {
                let body = Body::from(self.held);
                outcome.as_ref().err().filter(|it| it.is_ours()).inspect(|it| log(it.message()));
                let _ = head.send(outcome.map(|()| (self.response.map(|_| body), None)));
            }
            (None, Ok(())) => _ = self.send_held().and_then(|()| self.send(None)),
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
struct Interest {
    token: CancellationToken,
    alarm: Option<AbortHandle>,
}

impl Drop for Interest {
    fn drop(&mut self) {
        self.token.cancel();
        self.alarm.as_ref().inspect(|alarm| alarm.abort());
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
