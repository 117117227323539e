//! Receiving the bodies of requests, within a limit for each and one for all together.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;

use axum::body::Bytes;
use axum::http::StatusCode;
use axum::http::header::EXPECT;
use axum::http::request::Parts;
use hyper::body::{Body, Incoming};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::failure::{Failure, Outcome};

/// Memory is granted in units of this size. A body's first is free, so uploads never keep out a
/// query.
const UNIT_BYTES: usize = 64 << 10;
/// How many bodies of the greatest size may be held at once.
const LARGEST_BODIES: usize = 4;
/// How much of a refused body is read. A client that is cut off while it sends never sees why.
const DISCARDED_BYTES: usize = 256 << 20;

pub(crate) struct Uploads {
    limit: usize,
    units: Arc<Semaphore>,
}

#[derive(Default)]
struct Upload {
    bytes: Vec<u8>,
    grants: Vec<OwnedSemaphorePermit>,
}

impl AsRef<[u8]> for Upload {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Uploads {
    pub(crate) fn new(limit: usize) -> Self {
        Self { limit, units: Arc::new(Semaphore::new(limit / UNIT_BYTES * LARGEST_BODIES)) }
    }

    /// The whole body, which holds its share of the memory until it is dropped.
    pub(crate) async fn receive(&self, head: &Parts, mut body: Incoming) -> Outcome<Bytes> {
        if body.size_hint().lower() > self.limit as u64 && head.headers.contains_key(EXPECT) {
            return Err(self.too_large());
        }
        let mut upload = Upload::default();
        while let Some(piece) = next(&mut body).await? {
            if let Err(failure) = self.append(&mut upload, &piece, body.size_hint().lower()) {
                drop(upload);
                discard(body).await;
                return Err(failure);
            }
        }
        Ok(Bytes::from_owner(upload))
    }

    fn append(&self, upload: &mut Upload, piece: &[u8], to_come: u64) -> Outcome {
        let length = upload.bytes.len() + piece.len();
        if to_come.saturating_add(length as u64) > self.limit as u64 {
            return Err(self.too_large());
        }
        while upload.grants.len() < length / UNIT_BYTES {
            let grant = self.units.clone().try_acquire_owned();
            upload.grants.push(grant.map_err(|_| Failure::busy("too many large uploads"))?);
        }
        upload.bytes.extend_from_slice(piece);
        Ok(())
    }

    fn too_large(&self) -> Failure {
        let message = format!("the body has more than {} bytes (see --max-body)", self.limit);
        Failure::new(StatusCode::PAYLOAD_TOO_LARGE, message)
    }
}

async fn next(body: &mut Incoming) -> Outcome<Option<Bytes>> {
    if body.is_end_stream() {
        return Ok(None);
    }
    let frame = poll_fn(|context| Pin::new(&mut *body).poll_frame(context)).await.transpose();
    let frame = frame.map_err(|error| Failure::bad_request(format!("a broken body: {error}")))?;
    Ok(frame.map(|frame| frame.into_data().unwrap_or_default()))
}

async fn discard(mut body: Incoming) {
    let mut count = 0;
    while count < DISCARDED_BYTES
        && let Ok(Some(piece)) = next(&mut body).await
    {
        count += piece.len();
    }
}
