//! The RDF in the body of a request to the graph store.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, HeaderName, Method};
use encoding_rs::{Encoding, UTF_8};
use multer::Multipart;
use triplet::RdfFormat;

use super::framing::{self, is_absent_or, unsupported};
use crate::call::Call;
use crate::failure::{Failure, Outcome};
use crate::formats::{self, GRAPHS};
use crate::media::{LOADER_CODINGS, Media, codings};

/// Each part is a load of its own.
const MAX_PARTS: usize = 100;

/// One document. Without a syntax, its content decides.
pub(super) struct Payload {
    pub(super) bytes: Bytes,
    pub(super) syntax: Option<RdfFormat>,
}

pub(super) fn has_graphs(syntax: RdfFormat) -> bool {
    matches!(syntax, RdfFormat::NQuads | RdfFormat::TriG | RdfFormat::JsonLd)
}

/// The body, or the parts of a form. A `DELETE` has none.
pub(super) fn of(call: &Call) -> Outcome<Vec<Payload>> {
    let headers = &call.head.headers;
    let is_form = call.content_type().is("multipart/form-data");
    framing::check(headers, if is_form { &[] } else { LOADER_CODINGS })?;
    if call.head.method == Method::DELETE {
        let message = "a DELETE removes a whole graph, and takes no body";
        return call.body.is_empty().then(Vec::new).ok_or_else(|| Failure::bad_request(message));
    }
    framing::check_length(headers)?;
    if !is_form {
        return Ok(vec![Payload::new(headers, call.body.clone())?]);
    }
    match pin!(parts(call)).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(payloads) => payloads,
        // All the body is in memory, so there is nothing that it could wait for.
        Poll::Pending => Err(Failure::bad_request("the form is malformed: it ends early")),
    }
}

async fn parts(call: &Call) -> Outcome<Vec<Payload>> {
    let malformed = |error| Failure::bad_request(format!("the form is malformed: {error}"));
    let boundary = multer::parse_boundary(call.content_type().0).map_err(malformed)?;
    let mut form = Multipart::new(Body::from(call.body.clone()).into_data_stream(), boundary);
    let mut payloads = Vec::new();
    while let Some(part) = form.next_field().await.map_err(malformed)? {
        if payloads.len() == MAX_PARTS {
            return Err(Failure::bad_request(format!("the form has more than {MAX_PARTS} parts")));
        }
        let headers = part.headers().clone();
        framing::check(&headers, LOADER_CODINGS)?;
        let transfer = HeaderName::from_static("content-transfer-encoding");
        if !is_absent_or(&headers, transfer, &["binary", "8bit", "7bit"]) {
            return Err(unsupported("a part's Content-Transfer-Encoding must be binary"));
        }
        payloads.push(Payload::new(&headers, part.bytes().await.map_err(malformed)?)?);
    }
    match payloads.is_empty() {
        true => Err(Failure::bad_request("the form has no parts")),
        false => Ok(payloads),
    }
}

impl Payload {
    /// The loader goes by the content, so a header that says otherwise is refused here.
    fn new(headers: &HeaderMap, bytes: Bytes) -> Outcome<Self> {
        let media = Media::of(headers);
        let syntax = syntax(media)?;
        // Neither compressed bytes nor UTF-16 pass for this.
        let Some(text) = str::from_utf8(&bytes).ok().filter(|text| !has_early_zero(text)) else {
            return Ok(Self { bytes, syntax });
        };
        if let Some(coding) = codings(headers).last() {
            return Err(Failure::bad_request(format!("the body is not in {coding}, as it claims")));
        }
        let reads_alike =
            |it: &'static Encoding| it == UTF_8 || (it.is_ascii_compatible() && text.is_ascii());
        if !media.charset().flatten().is_none_or(reads_alike) {
            return Err(unsupported("the body reads otherwise in its charset than in UTF-8"));
        }
        // To JSON-LD, any other JSON is an empty graph.
        if media.is("application/json") && text.contains(':') && !text.contains("\"@") {
            return Err(unsupported("the body is JSON with no JSON-LD keyword, such as @context"));
        }
        Ok(Self { bytes, syntax })
    }
}

fn has_early_zero(text: &str) -> bool {
    text.bytes().take(4).any(|byte| byte == 0)
}

fn syntax(media: Media<'_>) -> Outcome<Option<RdfFormat>> {
    if ["", "application/octet-stream", "text/plain"].iter().any(|vague| media.is(vague)) {
        return Ok(None);
    }
    let offer = formats::named(GRAPHS, media.0);
    let unknown =
        || unsupported(format!("{} is no RDF syntax, as text/turtle is", media.essence()));
    offer.map(|offer| Some(offer.1)).ok_or_else(unknown)
}
