//! From inputs to segments. Whichever worker is free reads the next part and interns it.
//!
//! Reading includes decompressing, so one worker decompresses while the others parse.

#[cfg(any(test, feature = "fuzzing"))]
pub(crate) mod agreement;
mod allowance;
mod blanks;
mod chunks;
mod document;
mod fast;
mod growth;
mod json_ld;
mod lines;
mod parts;
mod rdf_xml;
mod rejects;
mod scan;
mod statements;
#[cfg(test)]
mod tests;
mod turtle;
mod valid;
mod vet;
mod xml;

use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use self::allowance::Allowance;
use self::parts::{Part, Parts};
use self::rejects::Rejects;
use crate::context::Job;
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

/// Parses `inputs`, whose blank node scopes are counted from `first_scope`. Also tells how many
/// lines were skipped.
pub(crate) fn segments(
    job: &Job<'_>,
    inputs: Vec<Input>,
    first_scope: u64,
) -> Result<(Vec<Segment>, u64), LoadError> {
    let rejects = Mutex::new(Rejects::new(job.options));
    let allowance = Allowance::new(job);
    let parts = Parts::new(job, inputs, first_scope, &allowance);
    let queue = Mutex::new(Queue { parts, taken: 0, failure: None });
    let work = |_| {
        let mut number = 0;
        work(job, &queue, &rejects, &allowance, &mut number).unwrap_or_else(|error| {
            let failure = &mut lock(&queue).failure;
            if failure.as_ref().is_none_or(|(earliest, _)| number < *earliest) {
                *failure = Some((number, error));
            }
            Vec::new()
        })
    };
    let segments = (0..job.budget.threads).into_par_iter().flat_map_iter(work).collect();
    let skipped = lock(&rejects).finish();
    lock(&queue).failure.take().map_or(Ok(()), |(_, error)| Err(error))?;
    Ok((segments, skipped?))
}

/// Takes parts until none is left, keeping `number` at that of the current one.
fn work(
    job: &Job<'_>,
    queue: &Mutex<Queue<'_>>,
    rejects: &Mutex<Rejects<'_>>,
    allowance: &Allowance,
    number: &mut u64,
) -> Result<Vec<Segment>, LoadError> {
    let mut segments = SegmentWriter::new(job);
    let mut buffer = Vec::new();
    loop {
        let mut queue = lock(queue);
        if queue.failure.is_some() {
            return Ok(Vec::new());
        }
        *number = queue.taken;
        queue.taken += 1;
        // A parser may have put its reader's refusal in other words.
        let part = queue.parts.next(&mut buffer);
        let part = part.or_else(|error| allowance.check().and(Err(error)))?;
        allowance.renew();
        let consumed = queue.parts.take_consumed();
        drop(queue);
        let mut skipped = Vec::new();
        let key_bytes = segments.key_bytes();
        let statements = match part {
            Some(Part::Lines(chunk)) => lines::parse(&chunk, &mut segments, &mut skipped)?,
            Some(Part::Statements(batch)) => batch.intern(&mut segments, &mut skipped)?,
            None => return Ok(segments.finish()?),
        };
        allowance.hold(statements, segments.key_bytes() - key_bytes)?;
        lock(rejects).add(*number, skipped)?;
        job.meter.read(consumed, statements)?;
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
