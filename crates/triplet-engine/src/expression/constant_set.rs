//! `IN` over constants, without a comparison for each of them.

use hashbrown::HashSet;
use triplet_dictionary::{Id, Moment};

use super::node::Row;
use crate::Result;
use crate::value::{Fault, Numeric, Outcome, Reader, Value, ZONE_SPAN, equal, settle};

#[derive(Default)]
pub(super) struct ConstantSet {
    /// Their canonical ids.
    pub(super) ids: Vec<Id>,
    /// The keys of those that equal only themselves.
    keys: HashSet<Vec<u8>>,
    /// By nearest double, without NaN.
    numbers: Vec<(f64, Id)>,
    /// By instant.
    moments: Vec<Moment>,
    /// Booleans and durations.
    others: Vec<Value<'static>>,
    has_error: bool,
    /// Whether one is ill-typed or of an unknown type.
    has_opaque: bool,
    /// Whether one is a literal without a language tag.
    has_typed: bool,
    reader: Reader,
    key: Vec<u8>,
}

fn is_typed(value: Value<'_>) -> bool {
    !matches!(value, Value::Blank(_) | Value::Iri(_) | Value::Tagged(..))
}

impl ConstantSet {
    pub(super) fn new(mut ids: Vec<Id>, row: &mut Row<'_>) -> Result<Self> {
        ids.sort_unstable();
        ids.dedup();
        let mut set = Self::default();
        for &id in &ids {
            row.spend(4)?;
            let Some(value) = settle(set.reader.parsed(row.context, Value::Id(id)))? else {
                set.has_error = true;
                continue;
            };
            set.has_typed |= is_typed(value);
            set.has_opaque |= matches!(value, Value::Typed(..));
            match (value.double(), value.detached()) {
                (Some(double), _) => set.numbers.extend((!double.is_nan()).then_some((double, id))),
                (_, Some(Value::Moment(moment))) => set.moments.push(moment),
                (_, Some(other)) => set.others.push(other),
                _ => {
                    value.write_key(&mut set.key);
                    set.keys.insert(set.key.clone());
                }
            }
        }
        set.numbers.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        set.moments.sort_unstable_by_key(|moment| moment.seconds);
        Ok(Self { ids, ..set })
    }

    /// Whether a parsed value equals any. If none does and a comparison is an error, so is this.
    pub(super) fn contains(&mut self, value: Value<'_>, row: &mut Row<'_>) -> Outcome<bool> {
        let mut in_doubt = self.has_error
            || (self.has_opaque && is_typed(value))
            || (self.has_typed && matches!(value, Value::Typed(..)));
        let found = if let Some(double) = value.double() {
            self.contains_number(value, double, row)?
        } else if let Value::Moment(moment) = value {
            let first = self.moments.partition_point(|m| m.seconds < moment.seconds - ZONE_SPAN);
            let end = self.moments.partition_point(|m| m.seconds <= moment.seconds + ZONE_SPAN);
            row.spend(end - first)?;
            self.moments[first..end].iter().any(|&other| {
                equal(value, Value::Moment(other)).inspect_err(|_| in_doubt = true).unwrap_or(false)
            })
        } else if value.detached().is_some() {
            row.spend(self.others.len())?;
            self.others.iter().any(|&other| equal(value, other).unwrap_or(false))
        } else {
            value.write_key(&mut self.key);
            self.keys.contains(&self.key)
        };
        if in_doubt && !found { Err(Fault::Type) } else { Ok(found) }
    }

    /// Equal numbers have the same nearest double, or the same nearest float if one is a float.
    fn contains_number(
        &mut self,
        value: Value<'_>,
        double: f64,
        row: &mut Row<'_>,
    ) -> Outcome<bool> {
        let is_float = matches!(value, Value::Number(Numeric::Float(_)));
        let seen = |other: f64| if is_float { f64::from(other as f32) } else { other };
        for target in [double, f64::from(double as f32)] {
            let first = self.numbers.partition_point(|&(other, _)| seen(other) < target);
            for &(_, id) in self.numbers[first..].iter().take_while(|entry| seen(entry.0) == target)
            {
                row.spend(1)?;
                if equal(value, self.reader.parsed(row.context, Value::Id(id))?)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
