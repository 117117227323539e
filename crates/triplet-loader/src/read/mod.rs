//! From inputs to segments. Whichever worker is free reads the next part and interns it.

mod blanks;
mod chunks;
mod fast;
mod lines;
mod parts;
mod statements;
#[cfg(test)]
mod tests;
mod valid;
mod xml;

use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use self::parts::{Part, Parts};
use crate::load::Job;
use crate::terms::{Segment, SegmentWriter};
use crate::{Input, LoadError};

/// What the workers share.
struct Queue<'a> {
    parts: Parts<'a>,
    /// How many parts have been handed out.
    taken: u64,
    /// The error in the earliest part, with that part's number. No part is handed out after an
    /// error and all earlier ones are finished, so in the end it is the first of the inputs.
    failure: Option<(u64, LoadError)>,
}

/// Checks that all inputs are there, and gives their total length if each has one.
pub(crate) fn total_size(inputs: &[Input]) -> Result<Option<u64>, LoadError> {
    inputs.iter().try_fold(Some(0), |total, input| match input.size() {
        Ok(size) => Ok(total.zip(size).map(|(total, size)| total + size)),
        Err(source) => Err(LoadError::Input { input: input.name.clone(), source }),
    })
}

/// Parses `inputs`, whose blank node scopes are counted from `first_scope`.
pub(crate) fn segments(
    job: &Job<'_>,
    inputs: Vec<Input>,
    first_scope: u64,
) -> Result<Vec<Segment>, LoadError> {
    let parts = Parts::new(job, inputs, first_scope);
    let queue = Mutex::new(Queue { parts, taken: 0, failure: None });
    let work = |_| {
        let mut number = 0;
        work(job, &queue, &mut number).unwrap_or_else(|error| {
            let failure = &mut lock(&queue).failure;
            if failure.as_ref().is_none_or(|(earliest, _)| number < *earliest) {
                *failure = Some((number, error));
            }
            Vec::new()
        })
    };
    let segments = (0..job.budget.threads).into_par_iter().flat_map_iter(work).collect();
    lock(&queue).failure.take().map_or(Ok(segments), |(_, error)| Err(error))
}

/// Takes parts until none is left, keeping `number` at that of the current one.
fn work(
    job: &Job<'_>,
    queue: &Mutex<Queue<'_>>,
    number: &mut u64,
) -> Result<Vec<Segment>, LoadError> {
    let (mut segments, mut buffer) = (SegmentWriter::new(job), Vec::new());
    loop {
        let mut queue = lock(queue);
        if queue.failure.is_some() {
            return Ok(Vec::new());
        }
        *number = queue.taken;
        queue.taken += 1;
        let part = queue.parts.next(&mut buffer)?;
        let consumed = queue.parts.take_consumed();
        drop(queue);
        let statements = match part {
            Some(Part::Lines(chunk)) => lines::parse(&chunk, &mut segments)?,
            Some(Part::Statements(batch)) => batch.intern(&mut segments)?,
            None => return Ok(segments.finish()?),
        };
        job.meter.read(consumed, statements);
    }
}

fn lock<'a, 'b>(queue: &'a Mutex<Queue<'b>>) -> MutexGuard<'a, Queue<'b>> {
    queue.lock().unwrap_or_else(PoisonError::into_inner)
}
