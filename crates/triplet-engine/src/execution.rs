//! A plan while it runs.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use oxrdf::TermRef;
use triplet_index::Snapshot;
use triplet_planner::explain::Actual;
use triplet_planner::{ParsedQuery, Plan, PlanError, PlanOptions, QueryPlan};
use triplet_statistics::Statistics;

use crate::builder::build;
use crate::context::Context;
use crate::operator::{union, values};
use crate::pipeline::{Pipeline, Stream};
use crate::{Batch, Encoded, Encoder, Result, Settings, TermReader};

/// A plan while it runs. It does no work before its first rows are asked for, and none after it is
/// dropped.
pub struct Execution {
    query: QueryPlan,
    context: Arc<Context>,
    state: State,
}

enum State {
    New,
    Running(Box<dyn Stream>),
    Ended,
}

impl Execution {
    fn new(snapshot: Snapshot, query: QueryPlan, settings: Settings) -> Self {
        let context = Arc::new(Context::new(snapshot, &query, settings));
        Self { query, context, state: State::New }
    }

    /// Plans a query for the snapshot of `statistics`, and readies it. If the settings say to profile
    /// it, the plan also says why it was chosen.
    pub fn plan(
        query: &ParsedQuery,
        options: &PlanOptions,
        statistics: &Statistics,
        settings: Settings,
    ) -> std::result::Result<Self, PlanError> {
        let snapshot = statistics.snapshot();
        let evaluate = |plan| {
            let mut constant = Self::new(
                snapshot.clone(),
                plan,
                Settings { threads: 1, profiled: false, ..settings.clone() },
            );
            let mut row = Batch::default();
            let mut reader = constant.reader();
            constant.next_batch(&mut row).ok().filter(|&has_row| has_row)?;
            Some(reader.term(&row, row.columns[0][0]).ok()?.map(TermRef::into_owned))
        };
        let plan =
            query.plan(statistics, options, settings.profiled, settings.memory, &evaluate)?;
        Ok(Self::new(snapshot.clone(), plan, settings))
    }

    /// The plan.
    pub fn query(&self) -> &QueryPlan {
        &self.query
    }

    /// Overwrites `out` with the next rows, of which there is at least one, or says that there are
    /// no more. After an error there are no more.
    pub fn next_batch(&mut self, out: &mut Batch) -> Result<bool> {
        let more = self.advance(out);
        if !matches!(more, Ok(true)) {
            self.end();
        }
        more
    }

    fn advance(&mut self, out: &mut Batch) -> Result<bool> {
        if let State::New = self.state {
            self.state = State::Running(build(&self.query.root, &self.context)?.gather()?);
        }
        let State::Running(root) = &mut self.state else { return Ok(false) };
        self.context.check()?;
        root.next(out)
    }

    /// Has an encoder on each thread make pieces of the rows of `first`, and of those that are left.
    pub fn encode<E: Encoder>(
        mut self,
        first: Batch,
        make: impl Fn(TermReader) -> E + Send + Sync + 'static,
    ) -> Result<Encoded<E>> {
        let context = Arc::clone(&self.context);
        let read = || values::of_batches(vec![first], &context);
        let pipeline = match std::mem::replace(&mut self.state, State::Ended) {
            State::New => build(&self.query.root, &context)?,
            State::Running(rest) => Pipeline::of_stream(
                union::in_turn([read().serial(), Ok(rest)].into_iter()),
                &context,
            ),
            // It has been closed, so nothing more can run.
            State::Ended => return Ok(Encoded::empty()),
        };
        Encoded::new(pipeline, move || make(TermReader::new(Arc::clone(&context))), Box::new(self))
    }

    /// Gives up the rows that are left, and frees what the operators hold.
    pub fn end(&mut self) {
        self.context.scheduler.close();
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
        self.context.profile.as_ref().map(|all| all.actual(plan.number))
    }
}

impl Drop for Execution {
    fn drop(&mut self) {
        self.end();
    }
}
