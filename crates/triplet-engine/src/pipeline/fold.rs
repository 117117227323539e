//! Running a pipeline into a sink that has a state for each thread.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::Pipeline;
use super::morsel::{Dispatcher, Pace, Source};
use crate::scheduler::{Scope, lock};
use crate::{Batch, Result};

impl Pipeline {
    /// Gives `step` each batch with the state of its thread and the number of its morsel. Gives
    /// the states, of which there is at least one, or `None` as soon as a `step` says false.
    pub(crate) fn fold<S: Send>(
        &self,
        start: impl Fn() -> Result<S> + Sync,
        step: impl Fn(&mut S, &mut Batch, u64) -> Result<bool> + Sync,
    ) -> Result<Option<Vec<S>>> {
        if !self.is_divisible() {
            let mut state = start()?;
            let mut rows = self.serial()?;
            let mut batch = Batch::default();
            while rows.next(&mut batch)? {
                if !step(&mut state, &mut batch, 0)? {
                    return Ok(None);
                }
            }
            return Ok(Some(vec![state]));
        }
        let dispatcher = Dispatcher::new(self);
        let is_given_up = AtomicBool::new(false);
        let work = |scope: &Arc<Scope>| -> Result<Option<S>> {
            let mut worker = None;
            let mut pace = Pace::default();
            let mut batch = Batch::default();
            while let Some(claim) =
                (!is_given_up.load(Relaxed)).then(|| dispatcher.claim(&mut pace)).flatten()
            {
                let (chain, state) = match &mut worker {
                    Some(worker) => worker,
                    none => none.insert((self.chain()?, start()?)),
                };
                chain.start(claim.morsel?)?;
                let mut more = true;
                while more && !is_given_up.load(Relaxed) {
                    if dispatcher.wants_help(&pace) {
                        scope.recruit(usize::MAX);
                    }
                    let began = Instant::now();
                    more = chain.next(&mut batch)?;
                    if more && !step(state, &mut batch, claim.number)? {
                        is_given_up.store(true, Relaxed);
                    }
                    pace.record(began, !more);
                }
            }
            Ok(worker.map(|(_, state)| state))
        };
        let outcomes = Mutex::new(Vec::new());
        self.context.scheduler.scope(&|scope| {
            let outcome = work(scope).inspect_err(|_| is_given_up.store(true, Relaxed));
            lock(&outcomes).extend(outcome.transpose());
        });
        let outcomes = outcomes.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut states = outcomes.into_iter().collect::<Result<Vec<S>>>()?;
        if states.is_empty() {
            states.push(start()?);
        }
        Ok((!is_given_up.into_inner()).then_some(states))
    }

    /// Has one thread take all its rows, in order, while others work them out.
    pub(crate) fn in_order(self) -> Result<Self> {
        // A source of one row is never divided, so its one reader takes the whole stream.
        Ok(Self { source: Source::Rows(1), ..self.gathered()? })
    }
}
