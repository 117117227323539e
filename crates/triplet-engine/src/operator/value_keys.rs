//! Keys by which terms of equal value meet in a hash join. A filter then has the last word.

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::quality::FixedState;
use triplet_dictionary::{Id, Kind};
use triplet_value::{Side, join_keys};

use crate::context::Context;
use crate::decode::Reader;
use crate::pipeline::Pipeline;
use crate::{Batch, Result};

/// Sets hashes apart from the ids of the terms that are their own key.
const HASHED: u64 = 1 << 63;

/// Each row once for each key of its term at `place`, with that key in a last column.
pub(crate) fn value_keys(
    input: Pipeline,
    place: usize,
    side: Option<Side>,
    context: &Arc<Context>,
) -> Pipeline {
    let context = Arc::clone(context);
    input.transform(move || {
        let mut reader = Reader::default();
        let context = Arc::clone(&context);
        move |batch| match side {
            Some(side) => add_keys(batch, place, side, &mut reader, &context),
            None => add_hashes(batch, place, &mut reader, &context),
        }
    })
}

fn add_keys(
    batch: &mut Batch,
    place: usize,
    side: Side,
    reader: &mut Reader,
    context: &Context,
) -> Result<()> {
    let dictionary = context.snapshot.dictionary();
    let mut rows = Vec::new();
    let mut keys = Vec::new();
    for (&id, row) in batch.columns[place].iter().zip(0..) {
        if !matches!(
            dictionary.kind(id),
            Some(Kind::Blank | Kind::Iri | Kind::String | Kind::Tagged)
        ) {
            let Some(value) = reader.value(context, &batch.computed, id)? else { continue };
            keys.extend(join_keys(value, side).into_iter().map(|key| Id(HASHED | key.0)));
        }
        if keys.len() == rows.len() {
            keys.push(id);
        }
        rows.resize(keys.len(), row);
    }
    *batch = batch.selected(&rows);
    batch.columns.push(keys);
    Ok(())
}

fn add_hashes(
    batch: &mut Batch,
    place: usize,
    reader: &mut Reader,
    context: &Context,
) -> Result<()> {
    let mut hashes = Vec::with_capacity(batch.len);
    for &id in &batch.columns[place] {
        let term = reader.term(context, &batch.computed, id)?;
        hashes.push(Id(HASHED | FixedState::default().hash_one(term) >> 4));
    }
    batch.columns.push(hashes);
    Ok(())
}
