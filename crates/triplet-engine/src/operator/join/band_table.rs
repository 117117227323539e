//! The right input of a band join: a hash join's table, with the rows of each key in the order of the
//! first band, and a zone map for each of the others.

use std::ops::RangeInclusive;
use std::sync::Arc;

use triplet_value::{BandKey, Numeric, Precision, Value, band_key};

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
    pub(super) types: Types,
}

/// What some values that have keys are.
#[derive(Clone, Copy, Default)]
pub(super) struct Types {
    pub(super) has_floats: bool,
    /// The precision that all have, if any. It is `None` while there is no value.
    precision: Option<Option<Precision>>,
}

impl Types {
    fn of(value: Value<'_>) -> Self {
        let has_floats = matches!(value, Value::Number(Numeric::Float(_)));
        Self { has_floats, precision: Some(Precision::of(value)) }
    }

    fn and(self, other: Self) -> Self {
        let precision = match (self.precision, other.precision) {
            (Some(ours), Some(theirs)) => Some(ours.filter(|_| ours == theirs)),
            (ours, theirs) => ours.or(theirs),
        };
        Self { has_floats: self.has_floats || other.has_floats, precision }
    }

    /// Whether their keys compare with that of a value just as they do with it.
    #[inline]
    pub(super) fn are_exact_beside(self, value: Value<'_>) -> bool {
        self.and(Self::of(value)).precision != Some(None)
    }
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
        let dimension = |(keys, types): (Vec<BandKey>, Types)| {
            let keys = Vec::from_iter(order.iter().map(|&row| keys[row as usize]));
            let span = |zone: &[BandKey]| {
                let inside = zone.iter().copied().filter(|&key| key != OUTSIDE);
                inside.clone().min().unwrap_or(OUTSIDE)..=inside.max().unwrap_or(0)
            };
            Ok(Dimension { zones: keys.chunks(ZONE).map(span).collect(), keys, types })
        };
        let dimensions = context.map(unsorted, dimension)?;
        memory.fits(bytes(values.len()));
        let rows = table.rows.selected(&order);
        Ok(Some(Self { table: Arc::clone(table), rows, dimensions, _memory: memory }))
    }
}

/// The key of each row, and what the values are.
fn keys_of(rows: &Batch, value: &Evaluator, context: &Context) -> Result<(Vec<BandKey>, Types)> {
    let stretches = context.map(ranges(rows.len, context.task_rows()), |some| {
        let some = rows.selected(&Vec::from_iter(some.start as u32..some.end as u32));
        let mut value = value.clone();
        let mut keys = Vec::with_capacity(some.len);
        let mut types = Types::default();
        while keys.len() < some.len {
            let (done, values) = value.evaluate(&some, keys.len(), Form::Parsed)?;
            for value in (0..done.len()).map(|row| values.parsed(row)) {
                let key = value.and_then(band_key);
                types =
                    value.filter(|_| key.is_some()).map_or(types, |it| types.and(Types::of(it)));
                keys.push(key.unwrap_or(OUTSIDE));
            }
        }
        Ok((keys, types))
    })?;
    let types = stretches.iter().fold(Types::default(), |all, it| all.and(it.1));
    Ok((stretches.into_iter().flat_map(|it| it.0).collect(), types))
}
