//! A request that has arrived whole, and the options that queries and updates share.

use std::borrow::Cow;
use std::time::Duration;

use axum::body::{Bytes, to_bytes};
use axum::extract::{FromRequest, Request};
use axum::http::request::Parts;
use axum::http::{Method, StatusCode};
use triplet::Planner;

use crate::access;
use crate::endpoint::Endpoint;
use crate::failure::{Failure, Outcome};
use crate::media::Media;
use crate::parameters::Parameters;

const FORM: &str = "application/x-www-form-urlencoded";

pub(crate) struct Call {
    pub(crate) head: Parts,
    /// Those of the URL, and after [`with_form`](Self::with_form) those of the body.
    pub(crate) parameters: Parameters,
    pub(crate) body: Bytes,
}

/// What the protocol calls a query or an update: its parameter, and its media type.
#[derive(Clone, Copy)]
pub(crate) struct Operation(&'static str, &'static str);

pub(crate) const QUERY: Operation = Operation("query", "application/sparql-query");
pub(crate) const UPDATE: Operation = Operation("update", "application/sparql-update");

impl<S: Sync> FromRequest<S> for Call {
    type Rejection = Failure;

    async fn from_request(request: Request, _: &S) -> Outcome<Self> {
        let (head, body) = request.into_parts();
        // It is in memory already, and within the limit.
        let body = to_bytes(body, usize::MAX).await;
        let body = body.map_err(|error| Failure::bad_request(error.to_string()))?;
        let mut parameters = Parameters::default();
        parameters.add(&Bytes::copy_from_slice(head.uri.query().unwrap_or_default().as_bytes()))?;
        Ok(Self { head, parameters, body })
    }
}

impl Call {
    pub(crate) fn content_type(&self) -> Media<'_> {
        Media::of(&self.head.headers)
    }

    fn posts(&self, essence: &str) -> bool {
        self.head.method == Method::POST && self.content_type().is(essence)
    }

    /// Checks that a posted body is one of the SPARQL protocol, and reads it if it is a form.
    pub(crate) fn with_form(mut self) -> Outcome<Self> {
        let unsupported = |message| Err(Failure::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, message));
        if self.posts(FORM) {
            self.parameters.add(&self.body)?;
        } else if self.posts(QUERY.1) || self.posts(UPDATE.1) {
            let is_utf8 = |name: &str| ["utf-8", "utf8"].contains(&&*name.to_ascii_lowercase());
            if !self.content_type().parameter("charset").is_none_or(is_utf8) {
                return unsupported("SPARQL must be sent as UTF-8".to_owned());
            }
        } else if self.head.method == Method::POST {
            let (query, update) = (QUERY.1, UPDATE.1);
            return unsupported(format!("the Content-Type must be {FORM}, {query} or {update}"));
        }
        Ok(self)
    }

    /// Whether the body is the SPARQL of this kind of operation.
    pub(crate) fn is_body(&self, Operation(_, media): Operation) -> bool {
        self.posts(media)
    }

    pub(crate) fn has(&self, Operation(name, media): Operation) -> bool {
        self.parameters.has(name) || self.posts(media)
    }

    /// The SPARQL of the one operation of this kind.
    pub(crate) fn text(&self, Operation(name, media): Operation) -> Outcome<Cow<'_, str>> {
        let fault = match (self.parameters.one(name)?, self.posts(media)) {
            (Some(text), false) => return Ok(text.into()),
            (None, true) => match str::from_utf8(&self.body) {
                Ok(text) => return Ok(text.into()),
                Err(error) => format!("the {name} is not UTF-8 at byte {}", error.valid_up_to()),
            },
            (Some(_), true) => format!("there is a `{name}` in both the URL and the body"),
            (None, false) => format!("send the parameter `{name}`, or post a body of {media}"),
        };
        Err(Failure::bad_request(fault))
    }

    /// The URL of `path` on this server, as the client calls that.
    pub(crate) fn url(&self, endpoint: &Endpoint, path: &str) -> String {
        let is_tls = self.head.headers.get("x-forwarded-proto").is_some_and(|it| it == "https");
        let scheme = if is_tls { "https://" } else { "http://" };
        match access::authority(&self.head) {
            Some(authority) => [scheme, authority, path].concat(),
            None => format!("{scheme}{}{path}", endpoint.address),
        }
    }

    /// The URL that was called, without its parameters. Relative IRIs resolve against it.
    pub(crate) fn base(&self, endpoint: &Endpoint) -> String {
        self.url(endpoint, self.head.uri.path())
    }

    pub(crate) fn planner(&self) -> Outcome<Planner> {
        let planner = self.parameters.filled("planner")?.map(|spec| spec.parse());
        Ok(planner.transpose().map_err(triplet::Error::UnknownPlanner)?.unwrap_or_default())
    }

    /// A request can shorten the server's time limit, and never lengthen it.
    pub(crate) fn timeout(&self, endpoint: &Endpoint) -> Outcome<Duration> {
        let limit = endpoint.options.timeout;
        match self.parameters.filled("timeout")?.map(|seconds| seconds.parse::<f64>()) {
            None => Ok(limit),
            Some(Ok(seconds)) if seconds > 0.0 => {
                Ok(Duration::try_from_secs_f64(seconds).map_or(limit, |asked| asked.min(limit)))
            }
            Some(_) => Err(Failure::bad_request("`timeout` must be a positive number of seconds")),
        }
    }

    pub(crate) fn union_default_graph(&self, endpoint: &Endpoint) -> Outcome<bool> {
        let asked = self.parameters.switch("union-default-graph")?;
        Ok(asked.unwrap_or(endpoint.options.union_default_graph))
    }
}
