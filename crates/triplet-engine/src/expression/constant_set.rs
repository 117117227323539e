//! `IN` over constants, without a comparison for each of them.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use triplet_dictionary::{Id, Moment};
use triplet_value::{JoinKey, Side, Value, ZONE_SPAN, equal, join_keys};

use super::decode::Form;
use super::node::{Fault, Meter, Node, Outcome, Rows, settle};
use super::operand::Operand;
use crate::Result;
use crate::batch::Computed;
use crate::decode::Reader;
use crate::vector::{Data, Vector};

#[derive(Clone)]
pub(super) struct InSet(Operand, Arc<ConstantSet>);

impl InSet {
    pub(super) fn new(operand: Operand, ids: &[Id], meter: &mut Meter<'_>) -> Result<Self> {
        Ok(Self(operand, Arc::new(ConstantSet::new(ids, meter)?)))
    }
}

impl Node for InSet {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        let values = self.0.evaluate(rows, Form::Parsed)?;
        let mut meter = Meter::new(rows.context);
        let mut key = Vec::new();
        let test = |row| {
            values
                .parsed(row)
                .map_or(Ok(None), |value| settle(self.1.contains(value, &mut key, &mut meter)))
        };
        Ok(Data::Booleans((0..rows.len()).map(test).collect::<Outcome<_>>()?).into())
    }
}

#[derive(Default)]
struct ConstantSet {
    /// The keys of those that equal only themselves.
    keys: HashSet<Vec<u8>>,
    /// The others, by their join keys.
    valued: HashMap<JoinKey, Vec<Value<'static>>>,
    /// Numbers too wide to be held without their text.
    wide: Vector,
    /// By instant. One that is near a moment without a zone may make it an error.
    moments: Vec<Moment>,
    has_error: bool,
    /// Whether one is ill-typed or of an unknown type.
    has_opaque: bool,
    /// Whether one is a literal without a language tag.
    has_typed: bool,
}

fn is_typed(value: Value<'_>) -> bool {
    !matches!(value, Value::Blank(_) | Value::Iri(_) | Value::Tagged(..))
}

impl ConstantSet {
    fn new(ids: &[Id], meter: &mut Meter<'_>) -> Result<Self> {
        let mut set = Self::default();
        let mut reader = Reader::default();
        let none = Computed::default();
        for &id in ids {
            meter.spend(4)?;
            let Some(value) = reader.value(meter.context, &none, id)? else {
                set.has_error = true;
                continue;
            };
            set.has_typed |= is_typed(value);
            set.has_opaque |= matches!(value, Value::Typed(..));
            match value.detached() {
                Some(Value::Moment(moment)) => set.moments.push(moment),
                Some(value) => {
                    for key in join_keys(value, Side::Right) {
                        set.valued.entry(key).or_default().push(value);
                    }
                }
                None if matches!(value, Value::Wide(..)) => set.wide.push(Some(value)),
                None => {
                    let mut key = Vec::new();
                    value.write_key(&mut key);
                    set.keys.insert(key);
                }
            }
        }
        set.moments.sort_unstable_by_key(|moment| moment.seconds);
        Ok(set)
    }

    /// Whether a parsed value equals any. If none does and a comparison is an error, so is this.
    fn contains(
        &self,
        value: Value<'_>,
        key: &mut Vec<u8>,
        meter: &mut Meter<'_>,
    ) -> Outcome<bool> {
        let mut in_doubt = self.has_error
            || (self.has_opaque && is_typed(value))
            || (self.has_typed && matches!(value, Value::Typed(..)));
        let found = if let Value::Moment(moment) = value {
            let first = self.moments.partition_point(|m| m.seconds < moment.seconds - ZONE_SPAN);
            let end = self.moments.partition_point(|m| m.seconds <= moment.seconds + ZONE_SPAN);
            meter.spend(end - first)?;
            self.moments[first..end].iter().any(|&other| {
                equal(value, Value::Moment(other)).inspect_err(|_| in_doubt = true).unwrap_or(false)
            })
        } else if value.detached().is_some() || matches!(value, Value::Wide(..)) {
            self.contains_value(value, meter)?
        } else {
            value.write_key(key);
            self.keys.contains(key)
        };
        if in_doubt && !found { Err(Fault::Type) } else { Ok(found) }
    }

    fn contains_value(&self, value: Value<'_>, meter: &mut Meter<'_>) -> Outcome<bool> {
        let keys = join_keys(value, Side::Left);
        let mut candidates = keys.iter().filter_map(|key| self.valued.get(key)).flatten();
        if candidates.any(|&other| equal(value, other) == Ok(true)) {
            return Ok(true);
        }
        meter.spend(self.wide.len())?;
        Ok((0..self.wide.len())
            .filter_map(|place| self.wide.parsed(place))
            .any(|other| equal(value, other) == Ok(true)))
    }
}
