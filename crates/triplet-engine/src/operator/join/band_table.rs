//! The right input of a band join: a hash join's table, with the rows of each key in the order of the
//! first band, and a zone map for each of the others.

use std::ops::RangeInclusive;
use std::sync::Arc;

use triplet_value::{BandKey, Numeric, Value, band_key};

use super::JoinTable;
use crate::batch::ranges;
use crate::context::Context;
use crate::expression::{Evaluator, Form};
use crate::memory::Reservation;
use crate::sort::sample_sort;
use crate::{Batch, Result};

/// The rows of a zone.
pub(super) const ZONE: usize = 32;
/// The key of a row that lies in no band.
const OUTSIDE: BandKey = BandKey::MAX;

/// One band's value in each row.
pub(super) struct Dimension {
    pub(super) keys: Vec<BandKey>,
    pub(super) zones: Vec<RangeInclusive<BandKey>>,
    pub(super) has_floats: bool,
}

pub(crate) struct BandTable {
    /// It says which rows have a key. Their order is another here.
    pub(super) table: Arc<JoinTable>,
    pub(super) rows: Batch,
    pub(super) dimensions: Vec<Dimension>,
    _memory: Reservation,
}

impl BandTable {
    /// `None` if it outgrows the memory budget. `values` has an evaluator for each band.
    pub(crate) fn new(
        table: &Arc<JoinTable>,
        values: &[Evaluator],
        context: &Context,
    ) -> Result<Option<Self>> {
        let len = table.rows.len;
        let mut memory = context.memory.reserve("a band join");
        let bytes = |keys: usize| table.rows.bytes() + keys * size_of::<BandKey>() * len;
        if !memory.fits(bytes(4 + 2 * values.len())) {
            return Ok(None);
        }
        let unsorted = values.iter().map(|value| keys_of(&table.rows, value, context));
        let unsorted = unsorted.collect::<Result<Vec<_>>>()?;
        let mut entries = Vec::with_capacity(len);
        for rows in table.groups() {
            entries.extend(rows.clone().map(|row| (rows.start, unsorted[0].0[row as usize], row)));
        }
        sample_sort(&mut entries, Ord::cmp, context)?;
        let order = Vec::from_iter(entries.into_iter().map(|(.., row)| row));
        let dimension = |(keys, has_floats): (Vec<BandKey>, bool)| {
            let keys = Vec::from_iter(order.iter().map(|&row| keys[row as usize]));
            let span = |zone: &[BandKey]| {
                let inside = zone.iter().copied().filter(|&key| key != OUTSIDE);
                inside.clone().min().unwrap_or(OUTSIDE)..=inside.max().unwrap_or(0)
            };
            Ok(Dimension { zones: keys.chunks(ZONE).map(span).collect(), keys, has_floats })
        };
        let dimensions = context.map(unsorted, dimension)?;
        memory.fits(bytes(values.len()));
        let rows = table.rows.selected(&order);
        Ok(Some(Self { table: Arc::clone(table), rows, dimensions, _memory: memory }))
    }
}

/// The key of each row, and whether any value is an `xsd:float`.
fn keys_of(rows: &Batch, value: &Evaluator, context: &Context) -> Result<(Vec<BandKey>, bool)> {
    let stretches = context.map(ranges(rows.len, context.task_rows()), |some| {
        let some = rows.selected(&Vec::from_iter(some.start as u32..some.end as u32));
        let mut value = value.clone();
        let mut keys = Vec::with_capacity(some.len);
        let mut has_floats = false;
        while keys.len() < some.len {
            let (done, values) = value.evaluate(&some, keys.len(), Form::Parsed)?;
            for value in (0..done.len()).map(|row| values.parsed(row)) {
                has_floats |= matches!(value, Some(Value::Number(Numeric::Float(_))));
                keys.push(value.and_then(band_key).unwrap_or(OUTSIDE));
            }
        }
        Ok((keys, has_floats))
    })?;
    let has_floats = stretches.iter().any(|it| it.1);
    Ok((stretches.into_iter().flat_map(|it| it.0).collect(), has_floats))
}
