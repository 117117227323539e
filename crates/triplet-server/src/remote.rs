//! The HTTP client behind `SERVICE` and `LOAD`.

use std::cell::Cell;
use std::io::{self, Read};
use std::rc::Rc;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use axum::http::header::{ACCEPT, CONTENT_TYPE, LOCATION};
use axum::http::{Response, Uri};
use oxiri::Iri;
use percent_encoding::{CONTROLS, utf8_percent_encode};
use sparesults::{QueryResultsFormat, QueryResultsParser, ReaderQueryResultsParserOutput};
use triplet::model::{NamedNode, NamedNodeRef};
use triplet::{Document, ServiceCall, ServiceError, Solution};
use ureq::tls::TlsConfig;
use ureq::{Agent, Body};

use crate::RemoteHost;
use crate::formats::{self, GRAPHS};
use crate::media::Media;
use crate::remote_host::is_plain;

const MOST_REDIRECTS: usize = 10;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(30);
/// So much of a failure's body is quoted.
const QUOTED_BYTES: u64 = 300;

const SOLUTION_TYPES: &str =
    "application/sparql-results+json, application/sparql-results+xml;q=0.9";
const GRAPH_TYPES: &str = "application/n-triples, text/turtle, application/n-quads, \
    application/trig, application/rdf+xml;q=0.9, application/ld+json;q=0.8, */*;q=0.1";

/// It follows no redirect and uses no proxy, so it connects only to URLs that have been checked.
static AGENT: LazyLock<Agent> = LazyLock::new(|| {
    #[allow(
        deprecated,
        reason = "it lacks post-quantum key exchange, but is small and quick to build"
    )]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    Agent::config_builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(provider).build())
        .max_redirects(0)
        .proxy(None)
        .http_status_as_error(false)
        .timeout_connect(Some(CONNECT_TIMEOUT))
        .user_agent(concat!("triplet/", env!("CARGO_PKG_VERSION")))
        .build()
        .into()
});

type Solutions = Box<dyn Iterator<Item = Result<Solution, ServiceError>>>;

/// A client that reaches some hosts over HTTP and HTTPS, and nothing else. The default reaches none.
#[derive(Debug, Clone, Default)]
pub struct Remote(Arc<[RemoteHost]>);

/// The cause of a failure in which nothing was sent, because the URL may not be reached.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Refusal(String);

impl Remote {
    /// One that reaches these hosts.
    pub fn new(hosts: impl IntoIterator<Item = RemoteHost>) -> Self {
        Self(hosts.into_iter().collect())
    }

    /// The handler for [`triplet::Query::service`] and [`triplet::Update::service`].
    pub fn handler(&self) -> impl Fn(&ServiceCall) -> Result<Solutions, ServiceError> + use<> {
        let remote = self.clone();
        move |call| remote.solutions(call)
    }

    fn solutions(&self, call: &ServiceCall) -> Result<Solutions, ServiceError> {
        let (_, response) =
            self.fetch(call.endpoint.as_str(), Some(&call.query), SOLUTION_TYPES, call.time_left)?;
        let format = match media_type(&response).as_str() {
            json if json.ends_with("json") => QueryResultsFormat::Json,
            xml if xml.ends_with("xml") => QueryResultsFormat::Xml,
            other => return Err(format!("it sent {other:?}, and not SPARQL results").into()),
        };
        let (budget, room) = (call.memory, Rc::new(Cell::new(call.memory)));
        let body = Metered(response.into_body().into_reader(), Rc::clone(&room));
        let ReaderQueryResultsParserOutput::Solutions(solutions) =
            QueryResultsParser::from_format(format).for_reader(body).map_err(unreadable)?
        else {
            return Err("it sent a boolean, and not solutions".into());
        };
        Ok(Box::new(solutions.map(move |solution| {
            room.set(budget);
            solution.map_err(unreadable)
        })))
    }

    /// Opens a document for [`triplet::Update::documents`], to be read within `timeout`.
    pub fn document(
        &self,
        iri: NamedNodeRef<'_>,
        timeout: Option<Duration>,
    ) -> io::Result<Document> {
        let (url, response) =
            self.fetch(iri.as_str(), None, GRAPH_TYPES, timeout).map_err(io::Error::other)?;
        // File servers send any syntax as plain text, so then the content decides.
        let media = Some(media_type(&response)).filter(|it| it != "text/plain");
        let format = media.and_then(|it| formats::named(GRAPHS, &it)).map(|offer| offer.1);
        let document = Document::new(response.into_body().into_reader(), format);
        Ok(document.base_iri(NamedNode::new_unchecked(url)))
    }

    /// Posts the query, or without one gets the IRI. Gives the successful response and its IRI.
    fn fetch(
        &self,
        iri: &str,
        mut query: Option<&str>,
        accept: &str,
        timeout: Option<Duration>,
    ) -> Result<(String, Response<Body>), ServiceError> {
        let (began, mut iri) = (Instant::now(), Iri::parse(iri.to_owned())?);
        for redirects in 0..=MOST_REDIRECTS {
            let url = self.check(iri.as_str()).map_err(|cause| match redirects {
                0 => Refusal(cause),
                _ => Refusal(format!("it redirects to <{iri}>, and {cause}")),
            })?;
            let left = timeout.map(|all| all.saturating_sub(began.elapsed()));
            let response = match query {
                Some(query) => {
                    let request = AGENT.post(url).header(ACCEPT, accept);
                    request.config().timeout_global(left).build().send_form([("query", query)])
                }
                None => AGENT
                    .get(url)
                    .header(ACCEPT, accept)
                    .config()
                    .timeout_global(left)
                    .build()
                    .call(),
            }?;
            let location = response.headers().get(LOCATION);
            match (response.status().as_u16(), location) {
                (200..=299, _) => return Ok((iri.into_inner(), response)),
                (status @ (301..=303 | 307 | 308), Some(location)) => {
                    let next = iri.resolve(&String::from_utf8_lossy(location.as_bytes()));
                    iri = next.map_err(|error| format!("it redirects to no valid URL: {error}"))?;
                    query = query.filter(|_| status != 303);
                }
                _ => return Err(complaint(response).into()),
            }
        }
        Err(format!("it redirects more than {MOST_REDIRECTS} times").into())
    }

    /// The URL of an IRI, if it may be reached.
    fn check(&self, iri: &str) -> Result<Uri, String> {
        let url = utf8_percent_encode(iri, CONTROLS).to_string().parse::<Uri>().ok();
        let url = url.filter(|url| matches!(url.scheme_str(), Some("http" | "https")));
        let url = url.ok_or("only http and https URLs can be reached")?;
        let authority = url.authority().filter(|it| is_plain(it));
        let authority = authority.ok_or("a URL must name just a host and a port after its `//`")?;
        if !self.0.iter().any(|host| host.covers(&url)) {
            return Err(format!("{authority} may not be reached (see --allow-remote)"));
        }
        Ok(url)
    }
}

fn media_type(response: &Response<Body>) -> String {
    let value = response.headers().get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
    Media(value.unwrap_or_default()).essence().to_ascii_lowercase()
}

fn complaint(response: Response<Body>) -> String {
    let (status, mut start) = (response.status(), Vec::new());
    // The status is the news. The body is quoted as far as it comes.
    let _ = response.into_body().into_reader().take(QUOTED_BYTES).read_to_end(&mut start);
    let text = String::from_utf8_lossy(&start);
    let words = Vec::from_iter(text.split_whitespace()).join(" ");
    format!("it answered {status}{}{words}", if words.is_empty() { "" } else { ": " })
}

fn unreadable(error: impl std::fmt::Display) -> ServiceError {
    format!("its answer cannot be read: {error}").into()
}

/// Fails once the shared count of bytes is used up, since a parser holds a solution whole.
struct Metered<R>(R, Rc<Cell<usize>>);

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.get() == 0 {
            return Err(io::Error::other("one solution is larger than the memory budget"));
        }
        let count = self.0.read(buffer)?;
        self.1.set(self.1.get().saturating_sub(count));
        Ok(count)
    }
}
