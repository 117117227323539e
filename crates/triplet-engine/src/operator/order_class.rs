//! The classes of terms within which `<` is a total order that rounds nothing.

use std::sync::Arc;

use triplet_dictionary::{Id, Kind};
use triplet_value::{Numeric, Value};

use crate::batch::select;
use crate::context::Context;
use crate::decode::Reader;
use crate::pipeline::Pipeline;
use crate::{Batch, Result};

const EXACT: Id = Id(1);
const FLOAT: Id = Id(2);
const DOUBLE: Id = Id(3);
const STRING: Id = Id(4);
const BOOLEAN: Id = Id(5);
/// And twice the type, and one for a time zone.
const MOMENT: u64 = 8;
/// Sets apart the ids of durations, each of which is a class of its own.
const DURATION: u64 = 32;

/// The rows whose term at `place` has a class, with that in a last column.
pub(crate) fn order_class(input: Pipeline, place: usize, context: &Arc<Context>) -> Pipeline {
    let context = Arc::clone(context);
    input.transform(move || {
        let context = Arc::clone(&context);
        let mut reader = Reader::default();
        let mut kept = Vec::new();
        move |batch| {
            if context.snapshot.dictionary().integers(&batch.columns[place]).is_some() {
                batch.columns.push(vec![EXACT; batch.len]);
                return Ok(());
            }
            let mut classes = Vec::with_capacity(batch.len);
            for same in batch.columns[place].chunk_by(Id::eq) {
                let class = class(same[0], batch, &mut reader, &context)?;
                classes.extend(same.iter().map(|_| class));
            }
            select(0..batch.len, &mut kept, |row| !classes[row].is_none());
            batch.columns.push(classes);
            batch.keep(&kept);
            Ok(())
        }
    })
}

#[inline]
fn class(id: Id, batch: &Batch, reader: &mut Reader, context: &Context) -> Result<Id> {
    let dictionary = context.snapshot.dictionary();
    if dictionary.section(Kind::String).contains(&id) {
        return Ok(STRING);
    }
    Ok(match reader.value(context, &batch.computed, id)? {
        Some(Value::Number(Numeric::Float(it))) if !it.is_nan() => FLOAT,
        Some(Value::Number(Numeric::Double(it))) if !it.is_nan() => DOUBLE,
        Some(Value::Number(Numeric::Integer(_) | Numeric::Decimal(_)) | Value::Wide(..)) => EXACT,
        Some(Value::String(_)) => STRING,
        Some(Value::Boolean(_)) => BOOLEAN,
        Some(Value::Moment(it)) => Id(MOMENT + 2 * it.of as u64 + u64::from(it.zone.is_some())),
        Some(Value::Duration(_)) => Id(DURATION + id.0),
        _ => Id::NONE,
    })
}
