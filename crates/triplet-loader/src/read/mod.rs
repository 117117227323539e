//! From inputs to segments, by morsel-driven parallelism (Leis et al., SIGMOD 2014): whichever
//! worker is free reads the next morsel and interns it.
//!
//! Reading includes decompressing, so one worker decompresses while the others parse.

mod blank_labels;
mod chunks;
#[cfg(any(test, feature = "fuzzing"))]
pub(crate) mod differential;
mod document;
mod expansion;
mod fast_path;
mod json_ld;
mod lexer;
mod lines;
mod memory_limit;
mod morsels;
mod rdf_xml;
mod rejects;
mod statements;
#[cfg(test)]
mod tests;
mod turtle;
mod validate;
mod well_formed;
mod xml;

use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use self::memory_limit::MemoryLimit;
use self::morsels::{Morsel, Morsels};
use self::rejects::Rejects;
use crate::context::LoadContext;
use crate::terms::{Segment, SegmentWriter};
use crate::{Input, LoadError};

/// What the workers share.
struct Dispatcher<'a> {
    morsels: Morsels<'a>,
    /// How many morsels have been handed out.
    taken: u64,
    /// The error in the earliest morsel, with that morsel's number. None is handed out after an
    /// error and all earlier ones are finished, so in the end it is the first of the inputs.
    failure: Option<(u64, LoadError)>,
}

/// Parses `inputs`, whose blank node scopes are counted from `first_scope`. Also tells how many
/// lines were skipped.
pub(crate) fn segments(
    context: &LoadContext<'_>,
    inputs: Vec<Input>,
    first_scope: u64,
) -> Result<(Vec<Segment>, u64), LoadError> {
    let rejects = Mutex::new(Rejects::new(context.options));
    let memory_limit = MemoryLimit::new(context);
    let morsels = Morsels::new(context, inputs, first_scope, &memory_limit);
    let dispatcher = Mutex::new(Dispatcher { morsels, taken: 0, failure: None });
    let work = |_| {
        let mut number = 0;
        work(context, &dispatcher, &rejects, &memory_limit, &mut number).unwrap_or_else(|error| {
            let failure = &mut lock(&dispatcher).failure;
            if failure.as_ref().is_none_or(|(earliest, _)| number < *earliest) {
                *failure = Some((number, error));
            }
            Vec::new()
        })
    };
    let segments = (0..context.budget.threads).into_par_iter().flat_map_iter(work).collect();
    let skipped = lock(&rejects).finish();
    lock(&dispatcher).failure.take().map_or(Ok(()), |(_, error)| Err(error))?;
    Ok((segments, skipped?))
}

/// Takes morsels until none is left, keeping `number` at that of the current one.
fn work(
    context: &LoadContext<'_>,
    dispatcher: &Mutex<Dispatcher<'_>>,
    rejects: &Mutex<Rejects<'_>>,
    memory_limit: &MemoryLimit,
    number: &mut u64,
) -> Result<Vec<Segment>, LoadError> {
    let mut segments = SegmentWriter::new(context);
    let mut buffer = Vec::new();
    loop {
        let mut dispatcher = lock(dispatcher);
        if dispatcher.failure.is_some() {
            return Ok(Vec::new());
        }
        *number = dispatcher.taken;
        dispatcher.taken += 1;
        // A parser may have put its reader's refusal in other words.
        let morsel = dispatcher.morsels.next(&mut buffer);
        let morsel = morsel.or_else(|error| memory_limit.check().and(Err(error)))?;
        memory_limit.renew();
        let consumed = dispatcher.morsels.take_consumed();
        drop(dispatcher);
        let mut skipped = Vec::new();
        let key_bytes = segments.key_bytes();
        let statements = match morsel {
            Some(Morsel::Lines(chunk)) => lines::parse(&chunk, &mut segments, &mut skipped)?,
            Some(Morsel::Statements(batch)) => batch.intern(&mut segments, &mut skipped)?,
            None => return Ok(segments.finish()?),
        };
        memory_limit.hold(statements, segments.key_bytes() - key_bytes)?;
        lock(rejects).add(*number, skipped)?;
        context.progress.read(consumed, statements)?;
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
