//! The Arrow type of some terms, and their array.

use std::fmt::Write;
use std::sync::Arc;

use arrow_array::builder::{BooleanBuilder, LargeStringBuilder, PrimitiveBuilder};
use arrow_array::types::{Date32Type, Float64Type, Int64Type, TimestampMicrosecondType};
use arrow_array::{ArrayRef, ArrowPrimitiveType, new_null_array};
use arrow_schema::{DataType, TimeUnit};
use chrono::Datelike;
use triplet::Result;
use triplet::model::TermRef;

use super::{Stretch, rows_of};
use crate::value::Value;

/// The day of the common era on which 1970 began.
const EPOCH_DAY: i32 = 719_163;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    Unbound,
    Boolean,
    Integer,
    Double,
    Date,
    Local,
    Zoned,
    /// An IRI or a literal's text alone, or a blank node's label after `_:`.
    Text,
    Spelling,
}

impl Type {
    fn of(term: TermRef<'_>) -> Self {
        match value(term) {
            Some(Value::Boolean(_)) => Self::Boolean,
            Some(Value::Integer(_)) => Self::Integer,
            Some(Value::Decimal(_) | Value::Double(_)) => Self::Double,
            Some(Value::Date(_)) => Self::Date,
            Some(Value::Local(_)) => Self::Local,
            Some(Value::Zoned(_)) => Self::Zoned,
            None => Self::Text,
        }
    }

    /// The narrowest type that holds both.
    pub(super) fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unbound, it) | (it, Self::Unbound) => it,
            (Self::Integer, Self::Double) | (Self::Double, Self::Integer) => Self::Double,
            _ if self == other => self,
            _ => Self::Text,
        }
    }

    pub(super) fn data_type(self) -> DataType {
        match self {
            Self::Boolean => DataType::Boolean,
            Self::Integer => DataType::Int64,
            Self::Double => DataType::Float64,
            Self::Date => DataType::Date32,
            Self::Local => DataType::Timestamp(TimeUnit::Microsecond, None),
            Self::Zoned => DataType::Timestamp(TimeUnit::Microsecond, Some("UTC".into())),
            Self::Unbound | Self::Text | Self::Spelling => DataType::LargeUtf8,
        }
    }
}

#[inline]
fn value(term: TermRef<'_>) -> Option<Value<'_>> {
    if let TermRef::Literal(literal) = term { Value::of(literal) } else { None }
}

/// The array of one column, in the narrowest type from `least` on that holds its terms.
pub(super) fn build(stretch: &Stretch<'_>, place: usize, least: Type) -> Result<(Type, ArrayRef)> {
    let mut cells = Cells { stretch, place, of: least };
    loop {
        let of = cells.of;
        let array = cells.array()?;
        if cells.of == of {
            return Ok((of, array));
        }
    }
}

struct Cells<'a> {
    stretch: &'a Stretch<'a>,
    place: usize,
    of: Type,
}

impl Cells<'_> {
    /// Gives `take` each term. At the first that it refuses, the type is widened instead.
    #[inline]
    fn each(&mut self, mut take: impl FnMut(Option<TermRef<'_>>) -> Option<()>) -> Result<()> {
        for (batch, rows) in self.stretch {
            let mut column = batch.column(self.place);
            for row in rows.clone() {
                let term = column.get(row)?;
                if take(term).is_none() {
                    let wider = self.of.and(term.map_or(Type::Unbound, Type::of));
                    // A term that its own type refuses is an integer with too many digits.
                    self.of = if wider == self.of { Type::Text } else { wider };
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn numbers<T: ArrowPrimitiveType>(
        &mut self,
        number: impl Fn(Value<'_>) -> Option<T::Native>,
    ) -> Result<ArrayRef> {
        let builder = PrimitiveBuilder::<T>::with_capacity(rows_of(self.stretch));
        let mut builder = builder.with_data_type(self.of.data_type());
        self.each(|term| {
            let number = term.map_or(Some(None), |term| number(value(term)?).map(Some));
            number.map(|number| builder.append_option(number))
        })?;
        Ok(Arc::new(builder.finish()))
    }

    /// The array, which is whole only if the type is still the same.
    fn array(&mut self) -> Result<ArrayRef> {
        let rows = rows_of(self.stretch);
        match self.of {
            Type::Unbound => {
                self.each(|term| term.is_none().then_some(()))?;
                let rows = if self.of == Type::Unbound { rows } else { 0 };
                Ok(new_null_array(&Type::Unbound.data_type(), rows))
            }
            Type::Boolean => {
                let mut builder = BooleanBuilder::with_capacity(rows);
                self.each(|term| {
                    builder.append_option(match term.map(value) {
                        None => None,
                        Some(Some(Value::Boolean(truth))) => Some(truth),
                        Some(_) => return None,
                    });
                    Some(())
                })?;
                Ok(Arc::new(builder.finish()))
            }
            Type::Integer => self.numbers::<Int64Type>(|value| match value {
                Value::Integer(text) => text.parse().ok(),
                _ => None,
            }),
            Type::Double => self.numbers::<Float64Type>(|value| match value {
                Value::Integer(text) => {
                    let integer = text.parse::<i64>().ok()?;
                    (integer.unsigned_abs() <= 1 << 53).then_some(integer as f64)
                }
                Value::Decimal(text) => text.parse().ok(),
                Value::Double(number) => Some(number),
                _ => None,
            }),
            Type::Date => self.numbers::<Date32Type>(|value| match value {
                Value::Date(date) => Some(date.num_days_from_ce() - EPOCH_DAY),
                _ => None,
            }),
            of @ (Type::Local | Type::Zoned) => {
                self.numbers::<TimestampMicrosecondType>(|value| match (value, of) {
                    (Value::Local(time), Type::Local) => Some(time.and_utc().timestamp_micros()),
                    (Value::Zoned(time), Type::Zoned) => Some(time.timestamp_micros()),
                    _ => None,
                })
            }
            of @ (Type::Text | Type::Spelling) => {
                let mut builder = LargeStringBuilder::with_capacity(rows, 32 * rows);
                self.each(|term| {
                    match (term, of) {
                        (None, _) => builder.append_null(),
                        (Some(TermRef::NamedNode(it)), Type::Text) => {
                            builder.append_value(it.as_str())
                        }
                        (Some(TermRef::Literal(it)), Type::Text) => {
                            builder.append_value(it.value())
                        }
                        (Some(term), _) => {
                            // Writing to a builder cannot fail.
                            let _ = write!(builder, "{term}");
                            builder.append_value("");
                        }
                    }
                    Some(())
                })?;
                Ok(Arc::new(builder.finish()))
            }
        }
    }
}
