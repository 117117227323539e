//! From a computed value to an id.

use triplet_dictionary::Id;
use triplet_planner::{Constants, FIRST_LOCAL};

use super::memo::Memo;
use crate::Result;
use crate::context::Context;
use crate::value::{Numeric, Value};

/// Remembers the ids of booleans and small numbers, which tend to repeat.
#[derive(Default)]
pub(crate) struct Interner {
    key: Vec<u8>,
    /// Canonical ids, by the value's other id or its [`code`].
    known: Memo<Id>,
    /// Ids that need not be canonical, by the value's [`code`].
    loose: Memo<Id>,
}

/// A number below [`FIRST_LOCAL`] that only this value has, if there is a cheap one.
#[inline]
fn code(value: Value<'_>) -> Option<Id> {
    let (units, tag) = match value {
        Value::Boolean(value) => (value.into(), 62),
        Value::Number(Numeric::Decimal(value)) => {
            (i32::try_from(value.mantissa()).ok()?, value.scale())
        }
        Value::Number(Numeric::Double(value))
            if f64::from(value as i32).to_bits() == value.to_bits() =>
        {
            (value as i32, 63)
        }
        _ => return None,
    };
    Some(Id(u64::from(tag) << 32 | u64::from(units as u32)))
}

impl Interner {
    #[inline]
    pub(crate) fn id(
        &mut self,
        context: &Context,
        value: Value<'_>,
        canonical: bool,
    ) -> Result<Id> {
        let id = match value {
            Value::Id(id) => Some(id),
            Value::Number(Numeric::Integer(value)) => {
                i64::try_from(value).ok().and_then(Constants::inline)
            }
            _ => None,
        };
        match id {
            Some(id) if !canonical || id < FIRST_LOCAL => Ok(id),
            _ => self.look_up(context, value, id, canonical),
        }
    }

    fn look_up(
        &mut self,
        context: &Context,
        value: Value<'_>,
        id: Option<Id>,
        canonical: bool,
    ) -> Result<Id> {
        let memo = if canonical { &mut self.known } else { &mut self.loose };
        let code = id.or_else(|| code(value));
        if let Some(&known) = code.and_then(|code| memo.get(code)) {
            return Ok(known);
        }
        let found = match id {
            Some(id) => context.canonical(id)?,
            None => {
                value.write_key(&mut self.key);
                context.intern(&self.key, canonical)?
            }
        };
        if let Some(code) = code {
            memo.put(code, found, context);
        }
        Ok(found)
    }
}
