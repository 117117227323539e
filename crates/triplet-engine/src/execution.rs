//! A plan while it runs.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use triplet_index::Snapshot;
use triplet_planner::explain::Actual;
use triplet_planner::{Plan, QueryPlan};

use crate::context::Context;
use crate::operator::Boxed;
use crate::prepare::{Demand, prepare};
use crate::{Batch, Result, Settings, TermReader};

/// A plan while it runs. It does no work before its first rows are asked for.
pub struct Execution {
    query: QueryPlan,
    context: Arc<Context>,
    state: State,
}

enum State {
    New,
    Running(Boxed),
    Ended,
}

impl Execution {
    /// Readies a plan for the snapshot that it was made for.
    pub fn new(snapshot: Snapshot, query: QueryPlan, settings: Settings) -> Self {
        let context = Arc::new(Context::new(snapshot, &query, settings));
        Self { query, context, state: State::New }
    }

    /// The plan.
    pub fn query(&self) -> &QueryPlan {
        &self.query
    }

    /// Overwrites `out` with the next rows, of which there is at least one, or says that there are
    /// no more. After an error there are no more.
    pub fn next_batch(&mut self, out: &mut Batch) -> Result<bool> {
        let mut root = match std::mem::replace(&mut self.state, State::Ended) {
            State::New => {
                prepare(&self.query.root, &Demand::root(), &self.context)?.stream(&self.context)?
            }
            State::Running(root) => root,
            State::Ended => return Ok(false),
        };
        self.context.check()?;
        let more = root.next(out)?;
        if more {
            self.state = State::Running(root);
        }
        Ok(more)
    }

    /// Gives up the rows that are left, and frees what the operators hold.
    pub fn end(&mut self) {
        self.state = State::Ended;
    }

    /// A decoder for the ids of its rows.
    pub fn reader(&self) -> TermReader {
        TermReader::new(Arc::clone(&self.context))
    }

    /// How many rows of buckets it has read, which is the measure of a query's work.
    pub fn rows_read(&self) -> u64 {
        self.context.rows_read.load(Relaxed)
    }

    /// How many bytes it has written to temporary files.
    pub fn spilled_bytes(&self) -> u64 {
        self.context.spilled_bytes()
    }

    /// What one of the plan's operators has done, if the execution is [profiled](Settings).
    pub fn actual(&self, plan: &Plan) -> Option<Actual> {
        self.context.profile.as_ref().map(|all| all.actual(plan.number).unwrap_or_default())
    }
}
