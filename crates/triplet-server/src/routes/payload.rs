//! The RDF in the body of a request to the graph store.

use axum::body::{Body, Bytes};
use axum::http::StatusCode;
use multer::Multipart;
use triplet::RdfFormat;

use crate::call::Call;
use crate::failure::{Failure, Outcome};
use crate::formats::{self, GRAPHS};
use crate::media::Media;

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

/// The body, or the parts of a form.
pub(super) async fn of(call: &Call) -> Outcome<Vec<Payload>> {
    let media = call.content_type();
    if !media.is("multipart/form-data") {
        return Ok(vec![Payload { bytes: call.body.clone(), syntax: syntax(media)? }]);
    }
    let malformed = |error| Failure::bad_request(format!("the form is malformed: {error}"));
    let boundary = multer::parse_boundary(media.0).map_err(malformed)?;
    let mut form = Multipart::new(Body::from(call.body.clone()).into_data_stream(), boundary);
    let mut payloads = Vec::new();
    while let Some(part) = form.next_field().await.map_err(malformed)? {
        if payloads.len() == MAX_PARTS {
            return Err(Failure::bad_request(format!("the form has more than {MAX_PARTS} parts")));
        }
        let syntax = syntax(Media(part.content_type().map_or("", AsRef::as_ref)))?;
        payloads.push(Payload { syntax, bytes: part.bytes().await.map_err(malformed)? });
    }
    match payloads.is_empty() {
        true => Err(Failure::bad_request("the form has no parts")),
        false => Ok(payloads),
    }
}

fn syntax(media: Media<'_>) -> Outcome<Option<RdfFormat>> {
    if ["", "application/octet-stream", "text/plain"].iter().any(|vague| media.is(vague)) {
        return Ok(None);
    }
    formats::named(GRAPHS, media.0).map(|offer| Some(offer.1)).ok_or_else(|| {
        let message = format!("{} is no RDF syntax, as text/turtle is", media.essence());
        Failure::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, message)
    })
}
