//! The HTTP client behind `SERVICE` and `LOAD`.

mod agent;
mod content;
mod fetch;
mod host;
mod partial;
mod results;

use std::io;
use std::time::Duration;

use axum::http::HeaderValue;
use triplet::model::{NamedNode, NamedNodeRef};
use triplet::{CancellationToken, Document, ServiceCall, ServiceError, Solution};

use self::fetch::Client;
pub(crate) use self::fetch::Refusal;
pub use self::host::RemoteHost;
use crate::formats::{self, GRAPHS};
use crate::media::Media;

const SOLUTION_TYPES: &str =
    "application/sparql-results+json, application/sparql-results+xml;q=0.9";
const GRAPH_TYPES: &str = "application/n-triples, text/turtle, application/n-quads, \
    application/trig, application/rdf+xml;q=0.9, application/ld+json;q=0.8, */*;q=0.1";

type Solutions = Box<dyn Iterator<Item = Result<Solution, ServiceError>>>;

/// A client that reaches some hosts over HTTP and HTTPS, and nothing else. The default reaches none.
#[derive(Debug, Clone, Default)]
pub struct Remote(Client);

/// What a [`Remote`] calls itself in the header `User-Agent`.
#[derive(Debug, Clone)]
pub struct UserAgent(HeaderValue);

impl std::str::FromStr for UserAgent {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let value = HeaderValue::from_str(text.trim()).ok();
        let value = value.filter(|it| !it.is_empty() && it.to_str().is_ok());
        value.map(Self).ok_or("expected one line of ASCII, such as \"atlas/2 (me@example.org)\"")
    }
}

impl Remote {
    /// One that reaches these hosts.
    pub fn new(hosts: impl IntoIterator<Item = RemoteHost>) -> Self {
        Self(Client { hosts: hosts.into_iter().collect(), ..Client::default() })
    }

    /// Has it go by this name, or with `None` by that of triplet and its version.
    #[must_use]
    pub fn user_agent(self, name: Option<UserAgent>) -> Self {
        Self(Client { user_agent: name.map(|it| it.0), ..self.0 })
    }

    /// Has it stop waiting to ask again once the token is cancelled.
    #[must_use]
    pub fn cancellation(self, token: CancellationToken) -> Self {
        Self(Client { token: Some(token), ..self.0 })
    }

    /// The handler for [`triplet::Query::service`] and [`triplet::Update::service`].
    pub fn handler(&self) -> impl Fn(&ServiceCall) -> Result<Solutions, ServiceError> + use<> {
        let remote = self.clone();
        move |call| remote.solutions(call, call.time_left)
    }

    pub(crate) fn solutions(
        &self,
        call: &ServiceCall,
        timeout: Option<Duration>,
    ) -> Result<Solutions, ServiceError> {
        let endpoint = call.endpoint.as_str();
        let (_, response) = self.0.fetch(endpoint, Some(&call.query), SOLUTION_TYPES, timeout)?;
        let (head, body) = response.into_parts();
        let row_limit = partial::row_limit(&head.headers)?;
        let bytes = content::unpacked(&head.headers, body, &[])?;
        Ok(Box::new(results::read(bytes, Media::of(&head.headers), row_limit, call.memory)?))
    }

    /// Opens a document for [`triplet::Update::documents`], to be read within `timeout`.
    pub fn document(
        &self,
        iri: NamedNodeRef<'_>,
        timeout: Option<Duration>,
    ) -> io::Result<Document> {
        let fetched = self.0.fetch(iri.as_str(), None, GRAPH_TYPES, timeout);
        let (url, response) = fetched.map_err(io::Error::other)?;
        let (head, body) = response.into_parts();
        // The triples of a graph do not tell from how many rows they were made.
        if let Some(limit) = partial::row_limit(&head.headers).map_err(io::Error::other)? {
            return Err(io::Error::other(partial::cut_at(limit)));
        }
        // File servers send any syntax as plain text, so then the content decides.
        let media = Some(Media::of(&head.headers)).filter(|it| !it.is("text/plain"));
        let format = media.and_then(|it| formats::named(GRAPHS, it.0)).map(|offer| offer.1);
        let bytes = content::unpacked(&head.headers, body, crate::media::LOADER_CODINGS)?;
        let document = Document::new(partial::Unabridged::new(bytes), format);
        Ok(document.base_iri(NamedNode::new_unchecked(url)))
    }
}
