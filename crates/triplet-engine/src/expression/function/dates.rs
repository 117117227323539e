//! The functions on dates and times. Each takes any type that has the field it reads.

use rust_decimal::Decimal;
use triplet_dictionary::MomentType::{Date, DateTime, Time, Year, YearMonth};
use triplet_planner::expression::Function;

use super::text::Text;
use crate::context::Context;
use crate::expression::node::{Fault, Outcome};
use triplet_value::{Duration, Numeric, Value, write_zone};

pub(super) fn call<'a>(
    function: &Function,
    values: &[Value<'_>],
    out: &'a mut Text,
    context: &Context,
) -> Outcome<Value<'a>> {
    let moment = match (function, values) {
        (Function::Now, []) => return Ok(Value::Moment(context.now())),
        (_, &[Value::Moment(moment)]) => moment,
        _ => return Err(Fault::Type),
    };
    let civil = moment.civil();
    Ok(match (function, moment.of) {
        (Function::Year, DateTime | Date | YearMonth | Year) => Value::integer(civil.year),
        (Function::Month, DateTime | Date | YearMonth) => Value::integer(civil.month),
        (Function::Day, DateTime | Date) => Value::integer(civil.day),
        (Function::Hours, DateTime | Date | Time) => Value::integer(civil.hour),
        (Function::Minutes, DateTime | Date | Time) => Value::integer(civil.minute),
        (Function::Seconds, DateTime | Date | Time) => {
            let nanos = i64::from(civil.second) * 1_000_000_000 + i64::from(moment.nanos);
            Value::Number(Numeric::Decimal(Decimal::new(nanos, 9).normalize()))
        }
        (Function::Timezone, _) => {
            Value::Duration(Duration::of_seconds(60 * i64::from(moment.zone.ok_or(Fault::Type)?)))
        }
        (Function::Tz, _) => {
            write_zone(moment.zone, out.room(6, context)?);
            Value::String(out.as_str())
        }
        _ => return Err(Fault::Type),
    })
}
