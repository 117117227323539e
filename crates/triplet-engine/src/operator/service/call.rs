//! One call of an endpoint, through the application's handler.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::time::Duration;

use oxrdf::NamedNode;
use sparesults::QuerySolution;

use crate::context::Context;
use crate::settings::{Fallible, ServiceCall, ServiceHandler};
use crate::{EngineError, Result};

/// How long a cancellation may go unnoticed while the endpoint is quiet.
const PATIENCE: Duration = Duration::from_millis(20);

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
    let handler = Arc::clone(handler);
    let (sender, receiver) = sync_channel(16);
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
