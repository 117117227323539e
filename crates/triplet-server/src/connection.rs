//! One connection, and what happens to each of its requests before and after its route.

use std::convert::Infallible;
use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use axum::Router;
use axum::body::Bytes;
use axum::http::header::{ACCEPT, CONTENT_LENGTH, ORIGIN, VARY, X_CONTENT_TYPE_OPTIONS};
use axum::http::request::Parts;
use axum::http::{HeaderValue, Method, Request, StatusCode};
use axum::response::{IntoResponse, Response};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use tokio::net::TcpStream;
use tokio::time::{MissedTickBehavior, interval};
use tower_service::Service;

use crate::activity::{Activity, Socket, Turn};
use crate::endpoint::Endpoint;
use crate::failure::{Outcome, described};
use crate::{access, cors};

/// How often a connection is looked at within the time for which it may stall.
const LOOKS: u32 = 4;
/// A reader may stall this many times as long, since its system tells of what it has read only in
/// steps of 64 KiB or more.
const READER_GRACE: u32 = 4;

/// Serves until the client leaves or stalls, or after `stop` until the response under way is sent.
pub(crate) async fn serve(
    stream: TcpStream,
    endpoint: Arc<Endpoint>,
    router: Router,
    stop: impl Future<Output = ()>,
) {
    // Without it the connection is slower, and still right.
    let _ = stream.set_nodelay(true);
    let activity = Arc::<Activity>::default();
    let socket = TokioIo::new(Socket { stream, activity: activity.clone() });
    let service = service_fn(|it| exchange(it, endpoint.clone(), router.clone(), activity.clone()));
    let mut connection = pin!(http1::Builder::new().serve_connection(socket, service));
    let period = endpoint.options.patience / LOOKS;
    let mut clock = interval(period.clamp(Duration::from_millis(1), Duration::from_secs(1 << 20)));
    clock.set_missed_tick_behavior(MissedTickBehavior::Delay);
    let (mut stop, mut is_stopping, mut stalls) = (pin!(stop), false, 0);
    poll_fn(|context| {
        if connection.as_mut().poll(context).is_ready() {
            return Poll::Ready(());
        }
        if !is_stopping && stop.as_mut().poll(context).is_ready() {
            is_stopping = true;
            connection.as_mut().graceful_shutdown();
            context.waker().wake_by_ref();
        }
        while clock.poll_tick(context).is_ready() {
            stalls = if activity.has_progressed() { 0 } else { stalls + 1 };
        }
        let grace = if activity.awaits_reader() { READER_GRACE } else { 1 };
        if stalls > LOOKS * grace { Poll::Ready(()) } else { Poll::Pending }
    })
    .await;
}

async fn exchange(
    request: Request<Incoming>,
    endpoint: Arc<Endpoint>,
    mut router: Router,
    activity: Arc<Activity>,
) -> Result<Response<Turn>, Infallible> {
    let (head, body) = request.into_parts();
    let [accept, origin] = [ACCEPT, ORIGIN].map(|name| head.headers.get(name).cloned());
    let is_get = matches!(head.method, Method::GET | Method::HEAD);
    let body = admit(&endpoint, &head, body).await;
    let turn = Turn::begin(activity);
    let response = match body {
        Err(failure) => failure.into_response(),
        Ok(_) if cors::is_preflight(&head) => cors::preflight(&endpoint, &head).into_response(),
        Ok(body) => router.call(Request::from_parts(head, axum::body::Body::from(body))).await?,
    };
    let mut response = described(response, accept);
    // Only the answer to a GET can be cached, or named by another site's `script` element.
    if is_get {
        response.headers_mut().append(VARY, HeaderValue::from_static("accept"));
        response.headers_mut().insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    }
    // The router gives it that of its empty body, which a cache would take for the graph's.
    if response.status() == StatusCode::NOT_MODIFIED {
        response.headers_mut().remove(CONTENT_LENGTH);
    }
    cors::share(&endpoint, origin, response.headers_mut());
    Ok(response.map(|body| turn.ending_with(body)))
}

async fn admit(endpoint: &Endpoint, head: &Parts, body: Incoming) -> Outcome<Bytes> {
    access::check_host(endpoint, head)?;
    endpoint.uploads.receive(head, body).await
}
