//! How a request fails: its status, and its cause as text or JSON.

use axum::http::header::{
    CONTENT_LENGTH, CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE, X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use serde_json::json;
use triplet::Error;

use crate::remote::Refusal;

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug, Clone)]
pub(crate) struct Failure {
    status: StatusCode,
    message: String,
    /// The line and column of a syntax error.
    place: Option<(u64, u64)>,
}

impl Failure {
    pub(crate) fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), place: None }
    }

    pub(crate) fn bad_request(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    pub(crate) fn busy(cause: &str) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, format!("the server is busy: {cause}"))
    }

    pub(crate) fn message(&self) -> &str {
        &self.message
    }

    /// Whether the server's operator should hear of it.
    pub(crate) fn is_ours(&self) -> bool {
        self.status == StatusCode::INTERNAL_SERVER_ERROR
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match &error {
            Error::Syntax(_) | Error::InvalidArgument(_) | Error::UnknownPlanner(_) => {
                StatusCode::BAD_REQUEST
            }
            Error::Update(_) => StatusCode::CONFLICT,
            Error::Limit(_) => StatusCode::UNPROCESSABLE_ENTITY,
            Error::Unsupported(_) => StatusCode::NOT_IMPLEMENTED,
            Error::Locked { .. } | Error::Cancelled => StatusCode::SERVICE_UNAVAILABLE,
            Error::Service { error, .. } if error.is::<Refusal>() => StatusCode::FORBIDDEN,
            Error::Service { .. } => StatusCode::BAD_GATEWAY,
            Error::Timeout(_) => StatusCode::GATEWAY_TIMEOUT,
            _ => StatusCode::INTERNAL_SERVER_ERROR,
        };
        let place = match &error {
            Error::Syntax(syntax) => Some((syntax.line, syntax.column)),
            _ => None,
        };
        Self { status, message: error.to_string(), place }
    }
}

/// The response has no body until it is [`described`].
impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let mut response = self.status.into_response();
        let advice = match self.status {
            StatusCode::SERVICE_UNAVAILABLE => Some((RETRY_AFTER, "1")),
            StatusCode::UNAUTHORIZED => Some((WWW_AUTHENTICATE, "Bearer")),
            _ => None,
        };
        let advice = advice.map(|(name, value)| (name, HeaderValue::from_static(value)));
        response.headers_mut().extend(advice);
        response.extensions_mut().insert(self);
        response
    }
}

/// Gives a failure's response its cause: as JSON if the client accepts any kind of that.
pub(crate) fn described(mut response: Response, accept: Option<HeaderValue>) -> Response {
    let Some(Failure { message, place, .. }) = response.extensions_mut().remove() else {
        return response;
    };
    let is_json = accept.is_some_and(|it| it.to_str().is_ok_and(|types| types.contains("json")));
    let body = match (is_json, place) {
        (false, _) => message,
        (true, None) => json!({ "error": message }).to_string(),
        (true, Some((line, column))) => {
            json!({ "error": message, "line": line, "column": column }).to_string()
        }
    } + "\n";
    let content_type = if is_json { "application/json" } else { "text/plain; charset=utf-8" };
    let headers = response.headers_mut();
    headers.insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    headers.insert(CONTENT_LENGTH, body.len().into());
    // The cause may quote the request, which a browser must not take for a page.
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response.map(|_| body.into())
}
