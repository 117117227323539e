//! Sorted runs in temporary files.
//!
//! A run is a series of blocks. Each has its number of rows, its columns, and then the length and
//! the key of the term of each transient id in them.

use triplet_dictionary::{Id, key};
use triplet_files::{SPOOL_BLOCK, Spool, SpoolReader};
use triplet_value::Value;

use crate::batch::{Computed, is_transient};
use crate::context::Context;
use crate::vector::Vector;
use crate::{Batch, Result};

/// Appends some `rows` of a batch to a run.
pub(super) fn write(batch: &Batch, rows: &[u32], run: &mut Spool, context: &Context) -> Result<()> {
    let each =
        (SPOOL_BLOCK / (batch.bytes() / batch.len.max(1)).max(1)).clamp(1, context.batch_rows());
    let mut key = Vec::new();
    for rows in rows.chunks(each) {
        context.check()?;
        let ids = Vec::from_iter(
            batch.columns.iter().flat_map(|column| rows.iter().map(|&row| column[row as usize])),
        );
        run.write(&rows.len().to_ne_bytes())?;
        run.write(bytemuck::cast_slice(&ids))?;
        for id in ids.into_iter().filter(|&id| is_transient(id)) {
            batch.computed.get(id).unwrap_or(Value::Id(id)).write_key(&mut key);
            run.write(&key.len().to_ne_bytes())?;
            run.write(&key)?;
        }
    }
    Ok(())
}

fn read_count(run: &mut SpoolReader) -> Result<usize> {
    let mut bytes = [0; size_of::<usize>()];
    run.read(&mut bytes)?;
    Ok(usize::from_ne_bytes(bytes))
}

/// The next block of a run that is not done.
pub(super) fn read(run: &mut SpoolReader, width: usize) -> Result<Batch> {
    let len = read_count(run)?;
    let mut block = Batch::of(vec![vec![Id::NONE; len]; width], len);
    block.columns.iter_mut().try_for_each(|column| run.read(bytemuck::cast_slice_mut(column)))?;
    let mut bytes = Vec::new();
    for column in
        block.columns.iter_mut().filter(|column| column.iter().any(|&id| is_transient(id)))
    {
        let first = Computed::reserve();
        let mut terms = Vector::default();
        for id in column.iter_mut().filter(|id| is_transient(**id)) {
            bytes.resize(read_count(run)?, 0);
            run.read(&mut bytes)?;
            *id = Id(first.0 + terms.len() as u64);
            terms.push(key::term(&bytes).map(Value::of_term));
        }
        block.computed.add(first, terms);
    }
    Ok(block)
}
