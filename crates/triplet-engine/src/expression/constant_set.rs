//! `IN` over constants, without a comparison for each of them.

use hashbrown::{HashMap, HashSet};
use triplet_dictionary::{Id, Moment};
use triplet_value::{JoinKey, Side, join_keys};

use super::node::Row;
use crate::Result;
use crate::value::{Fault, Outcome, Reader, Value, ZONE_SPAN, equal, settle};

#[derive(Default)]
pub(super) struct ConstantSet {
    /// Their canonical ids.
    pub(super) ids: Vec<Id>,
    /// The keys of those that equal only themselves.
    keys: HashSet<Vec<u8>>,
    /// The others, by their join keys.
    valued: HashMap<JoinKey, Vec<Value<'static>>>,
    /// Numbers too wide to be held without their text.
    wide: Vec<Id>,
    /// By instant. One that is near a moment without a zone may make it an error.
    moments: Vec<Moment>,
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
            match value.detached() {
                Some(Value::Moment(moment)) => set.moments.push(moment),
                Some(value) => {
                    for key in join_keys(value, Side::Right) {
                        set.valued.entry(key).or_default().push(value);
                    }
                }
                None if matches!(value, Value::Wide(..)) => set.wide.push(id),
                None => {
                    value.write_key(&mut set.key);
                    set.keys.insert(set.key.clone());
                }
            }
        }
        set.moments.sort_unstable_by_key(|moment| moment.seconds);
        Ok(Self { ids, ..set })
    }

    /// Whether a parsed value equals any. If none does and a comparison is an error, so is this.
    pub(super) fn contains(&mut self, value: Value<'_>, row: &mut Row<'_>) -> Outcome<bool> {
        let mut in_doubt = self.has_error
            || (self.has_opaque && is_typed(value))
            || (self.has_typed && matches!(value, Value::Typed(..)));
        let found = if let Value::Moment(moment) = value {
            let first = self.moments.partition_point(|m| m.seconds < moment.seconds - ZONE_SPAN);
            let end = self.moments.partition_point(|m| m.seconds <= moment.seconds + ZONE_SPAN);
            row.spend(end - first)?;
            self.moments[first..end].iter().any(|&other| {
                equal(value, Value::Moment(other)).inspect_err(|_| in_doubt = true).unwrap_or(false)
            })
        } else if value.detached().is_some() || matches!(value, Value::Wide(..)) {
            self.contains_value(value, row)?
        } else {
            value.write_key(&mut self.key);
            self.keys.contains(&self.key)
        };
        if in_doubt && !found { Err(Fault::Type) } else { Ok(found) }
    }

    fn contains_value(&mut self, value: Value<'_>, row: &mut Row<'_>) -> Outcome<bool> {
        let keys = join_keys(value, Side::Left);
        let mut candidates = keys.iter().filter_map(|key| self.valued.get(key)).flatten();
        if candidates.any(|&other| equal(value, other) == Ok(true)) {
            return Ok(true);
        }
        row.spend(self.wide.len())?;
        for &id in &self.wide {
            if equal(value, self.reader.parsed(row.context, Value::Id(id))?)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
