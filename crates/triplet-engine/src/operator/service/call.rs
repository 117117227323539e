//! One call of an endpoint, through the application's handler.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::time::Duration;

use oxrdf::NamedNode;
use sparesults::QuerySolution;

use crate::context::Context;
use crate::{EngineError, Result};

/// How long a cancellation may go unnoticed while the endpoint is quiet.
const PATIENCE: Duration = Duration::from_millis(20);

/// Why a handler has no answer, or only part of one.
pub type ServiceError = Box<dyn std::error::Error + Send + Sync>;

type Fallible<T> = std::result::Result<T, ServiceError>;

/// Sends a query to an endpoint, and gives its solutions.
pub type ServiceHandler = Arc<
    dyn Fn(&ServiceCall) -> Fallible<Box<dyn Iterator<Item = Fallible<QuerySolution>>>>
        + Send
        + Sync,
>;

/// A query that a `SERVICE` has for an endpoint.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ServiceCall {
    /// The IRI after `SERVICE`, or the value of the variable there.
    pub endpoint: NamedNode,
    /// A `SELECT` query.
    pub query: String,
    /// The time until the calling query times out, after which nobody waits for the answer.
    pub time_left: Option<Duration>,
    /// The calling query's memory budget in bytes. No solution that is larger can be used.
    pub memory: usize,
}

/// Feeds the solutions to `take`. The handler has a thread of its own, so that the query stops on
/// time however long that blocks.
pub(super) fn call(
    handler: &ServiceHandler,
    endpoint: &NamedNode,
    query: String,
    context: &Context,
    mut take: impl FnMut(QuerySolution) -> Result<()>,
) -> Result<()> {
    let time_left = context.settings.timeout.map(|(from, all)| all.saturating_sub(from.elapsed()));
    let memory = context.memory.budget();
    let call = ServiceCall { endpoint: endpoint.clone(), query, time_left, memory };
    let (handler, (sender, receiver)) = (Arc::clone(handler), sync_channel(16));
    let work = move || {
        let send_all = || {
            for solution in handler(&call)? {
                if sender.send(Ok(Some(solution?))).is_err() {
                    break;
                }
            }
            Fallible::Ok(None)
        };
        let _ = sender.send(send_all());
    };
    let failure = |error| EngineError::Service { endpoint: endpoint.to_string(), error };
    let thread = std::thread::Builder::new().name("triplet-service".to_owned());
    thread.spawn(work).map_err(|error| failure(error.into()))?;
    loop {
        let message = receiver.recv_timeout(PATIENCE);
        // First, so that a handler which gives up at the deadline is not taken for the cause.
        context.check()?;
        match message {
            Ok(Ok(Some(solution))) => take(solution)?,
            Ok(Ok(None)) => return Ok(()),
            Ok(Err(error)) => return Err(failure(error)),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(failure("its handler panicked".into()));
            }
        }
    }
}
