//! From an IRI to a successful response: which hosts are asked, redirects, and `Retry-After`.

use std::io::Read;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use axum::http::header::{ACCEPT, ACCEPT_ENCODING, DATE, LOCATION, RETRY_AFTER, USER_AGENT};
use axum::http::{HeaderMap, HeaderValue, Response, Uri};
use oxiri::Iri;
use percent_encoding::{CONTROLS, utf8_percent_encode};
use triplet::{CancellationToken, ServiceError};
use ureq::{Body, RequestBuilder};

use super::agent::AGENT;
use super::content::{self, QUOTED_BYTES};
use super::host::{RemoteHost, is_plain};
use super::partial;

const OWN_NAME: &str = concat!("triplet/", env!("CARGO_PKG_VERSION"));
const MOST_REDIRECTS: usize = 10;
const MOST_RETRIES: usize = 5;
/// How long a request without a time limit may be put off in all.
const LONGEST_DELAY: Duration = Duration::from_secs(300);
/// The shortest wait, and how long a cancellation may go unnoticed in a longer one.
const NAP: Duration = Duration::from_millis(50);

#[derive(Debug, Clone, Default)]
pub(super) struct Client {
    pub(super) hosts: Arc<[RemoteHost]>,
    pub(super) user_agent: Option<HeaderValue>,
    pub(super) token: Option<CancellationToken>,
}

/// The cause of a failure in which nothing was sent, because the URL may not be reached.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Refusal(String);

impl Client {
    /// Posts the query, or without one gets the IRI. Gives the successful response and its IRI.
    pub(super) fn fetch(
        &self,
        iri: &str,
        mut query: Option<&str>,
        accept: &str,
        timeout: Option<Duration>,
    ) -> Result<(String, Response<Body>), ServiceError> {
        let began = Instant::now();
        let left = |all: Duration| all.saturating_sub(began.elapsed());
        let mut iri = Iri::parse(iri.to_owned())?;
        let mut redirects = 0;
        let mut retries = 0;
        while redirects <= MOST_REDIRECTS {
            let url = self.check(iri.as_str()).map_err(|cause| match redirects {
                0 => Refusal(cause),
                _ => Refusal(format!("it redirects to <{iri}>, and {cause}")),
            })?;
            let time = timeout.map(left);
            let response = match query {
                Some(it) => self.request(AGENT.post(url), accept, time).send_form([("query", it)]),
                None => self.request(AGENT.get(url), accept, time).call(),
            }?;
            let headers = response.headers();
            match (response.status().as_u16(), headers.get(LOCATION), retry_after(headers)) {
                (status @ (200 | 201 | 203 | 204 | 206), ..) => {
                    partial::check(status, headers)?;
                    return Ok((iri.into_inner(), response));
                }
                (status @ (301..=303 | 307 | 308), Some(location), _) => {
                    let next = iri.resolve(&String::from_utf8_lossy(location.as_bytes()));
                    iri = next.map_err(|error| format!("it redirects to no valid URL: {error}"))?;
                    query = query.filter(|_| status != 303);
                    redirects += 1;
                }
                (429 | 503, _, Some(_)) if retries == MOST_RETRIES => {
                    return Err(format!("after {retries} retries, {}", complaint(response)).into());
                }
                (429 | 503, _, Some(delay)) if delay >= left(timeout.unwrap_or(LONGEST_DELAY)) => {
                    let seconds = delay.as_secs();
                    let cause =
                        format!("its Retry-After of {seconds} s is longer than can be waited");
                    return Err(format!("{cause}: {}", complaint(response)).into());
                }
                (429 | 503, _, Some(delay)) => {
                    drop(response);
                    self.wait(delay.max(NAP))?;
                    retries += 1;
                }
                _ => return Err(complaint(response).into()),
            }
        }
        Err(format!("it redirects more than {MOST_REDIRECTS} times").into())
    }

    fn request<B>(
        &self,
        request: RequestBuilder<B>,
        accept: &str,
        timeout: Option<Duration>,
    ) -> RequestBuilder<B> {
        let name = self.user_agent.clone().unwrap_or(HeaderValue::from_static(OWN_NAME));
        let request =
            request.header(ACCEPT, accept).header(ACCEPT_ENCODING, "gzip").header(USER_AGENT, name);
        request.config().timeout_global(timeout).build()
    }

    fn wait(&self, delay: Duration) -> Result<(), triplet::Error> {
        let began = Instant::now();
        while !self.token.as_ref().is_some_and(CancellationToken::is_cancelled) {
            let Some(left) = delay.checked_sub(began.elapsed()) else { return Ok(()) };
            thread::sleep(left.min(NAP));
        }
        Err(triplet::Error::Cancelled)
    }

    /// The URL of an IRI, if it may be reached.
    fn check(&self, iri: &str) -> Result<Uri, String> {
        let url = utf8_percent_encode(iri, CONTROLS).to_string().parse::<Uri>().ok();
        let url = url.filter(|url| matches!(url.scheme_str(), Some("http" | "https")));
        let url = url.ok_or("only http and https URLs can be reached")?;
        let authority = url.authority().filter(|it| is_plain(it));
        let authority = authority.ok_or("a URL must name just a host and a port after its `//`")?;
        if !self.hosts.iter().any(|host| host.covers(&url)) {
            return Err(format!("{authority} may not be reached (see --allow-remote)"));
        }
        Ok(url)
    }
}

/// A date is measured from the response's own, since the two hosts' clocks may differ.
fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let date = |value: &HeaderValue| httpdate::parse_http_date(value.to_str().ok()?).ok();
    let value = headers.get(RETRY_AFTER)?;
    if let Some(then) = date(value) {
        let now = headers.get(DATE).and_then(date).unwrap_or_else(SystemTime::now);
        return Some(then.duration_since(now).unwrap_or_default());
    }
    Duration::try_from_secs_f64(value.to_str().ok()?.trim().parse().ok()?).ok()
}

fn complaint(response: Response<Body>) -> String {
    let (head, body) = response.into_parts();
    let mut start = Vec::new();
    // The status is the news. The body is quoted as far as it comes.
    let _ = content::unpacked(&head.headers, body, &[])
        .and_then(|bytes| bytes.take(QUOTED_BYTES as u64).read_to_end(&mut start));
    let words = content::quoted(&start);
    format!("it answered {}{}{words}", head.status, if words.is_empty() { "" } else { ": " })
}
