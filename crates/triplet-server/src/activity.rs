//! Whose move it is on a connection, which tells a client that stalls from a query that is slow.
//! Requests only count; a slow clock on the connection reads the counts.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::task::{Context, Poll};

use axum::body::{Body, Bytes};
use hyper::body::{Body as _, Frame, SizeHint};
use socket2::SockRef;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;

/// Fewer bytes than this are no progress, or a trickle would hold a connection for ever.
const PROGRESS_BYTES: usize = 4096;

#[derive(Default)]
pub(crate) struct Activity {
    /// Bytes moved since there last was progress.
    moved: AtomicUsize,
    /// From the end of a request to the end of its response.
    is_answering: AtomicBool,
    is_write_blocked: AtomicBool,
    /// From the start of a response of unknown length to its proper end.
    is_incomplete: AtomicBool,
}

impl Activity {
    /// Whether the client has made progress since this was last true, or has not had to.
    pub(crate) fn has_progressed(&self) -> bool {
        let is_our_move = self.is_answering.load(Relaxed) && !self.is_write_blocked.load(Relaxed);
        let has_progressed = is_our_move || self.moved.load(Relaxed) >= PROGRESS_BYTES;
        if has_progressed {
            self.moved.store(0, Relaxed);
        }
        has_progressed
    }

    /// Whether it is for the client to read.
    pub(crate) fn awaits_reader(&self) -> bool {
        self.is_write_blocked.load(Relaxed)
    }
}

/// The server's turn on a connection, and then the body with which that ends.
pub(crate) struct Turn {
    activity: Arc<Activity>,
    body: Body,
}

impl Turn {
    pub(crate) fn begin(activity: Arc<Activity>) -> Self {
        activity.is_answering.store(true, Relaxed);
        Self { activity, body: Body::empty() }
    }

    pub(crate) fn ending_with(mut self, body: Body) -> Self {
        self.activity.is_incomplete.store(body.size_hint().exact().is_none(), Relaxed);
        self.body = body;
        self
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.activity.is_answering.store(false, Relaxed);
        self.activity.moved.store(PROGRESS_BYTES, Relaxed);
    }
}

impl hyper::body::Body for Turn {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        let frame = Pin::new(&mut self.body).poll_frame(context);
        if matches!(frame, Poll::Ready(None)) {
            self.activity.is_incomplete.store(false, Relaxed);
        }
        frame
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

/// A socket that counts what passes.
pub(crate) struct Socket {
    pub(crate) stream: TcpStream,
    pub(crate) activity: Arc<Activity>,
}

impl Drop for Socket {
    /// In HTTP/1.0, which proxies still speak, an orderly close is the proper end of a response.
    /// So an incomplete one, or one with bytes still to send, ends with a reset.
    fn drop(&mut self) {
        let Activity { is_incomplete, is_write_blocked, .. } = &*self.activity;
        if is_incomplete.load(Relaxed) || is_write_blocked.load(Relaxed) {
            let _ = self.stream.set_zero_linger();
        }
    }
}

impl AsyncRead for Socket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let before = buffer.filled().len();
        let read = Pin::new(&mut self.stream).poll_read(context, buffer);
        self.activity.moved.fetch_add(buffer.filled().len() - before, Relaxed);
        read
    }
}

impl AsyncWrite for Socket {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let mut written = Pin::new(&mut self.stream).poll_write_vectored(context, slices);
        // The system calls a socket writable only once a good part of its buffer, of megabytes, is
        // free. It takes bytes as soon as any is, which is how a slow reader's progress shows.
        if written.is_pending() {
            written = match SockRef::from(&self.stream).send_vectored(slices) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => Poll::Pending,
                sent => Poll::Ready(sent),
            };
        }
        self.activity.is_write_blocked.store(written.is_pending(), Relaxed);
        if let Poll::Ready(Ok(count)) = written {
            self.activity.moved.fetch_add(count, Relaxed);
        }
        written
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
