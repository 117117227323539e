//! A column compared with a number or a date. Stored ones are in order, so all but the closest are
//! told by their ids.

use std::ops::Range;

use triplet_dictionary::{Dictionary, Id, Moment, key};

use super::node::Node;
use super::small_numbers::small;
use crate::Result;
use crate::context::Context;
use crate::value::{Reader, Value, ZONE_SPAN, nearest, ordered_bits, settle};
use crate::vocabulary::first_number_from;

/// Fewer rows than this do not pay for finding the ids.
const FEWEST_ROWS: usize = 128;

#[derive(Clone, Copy)]
enum Constant {
    Number(f64),
    Moment(Moment),
}

pub(super) struct Beside {
    pub(super) column: usize,
    constant: Constant,
    /// Whether the constant is the left operand.
    is_flipped: bool,
    zones: Option<[Range<Id>; 2]>,
}

impl Beside {
    pub(super) fn new(a: &Node, b: &Node, context: &Context) -> Result<Option<Self>> {
        let is_flipped = a.constant().is_some();
        let (a, b) = if is_flipped { (b, a) } else { (a, b) };
        let Some((column, id)) = a.column().zip(b.constant()) else { return Ok(None) };
        let constant = match settle(Reader::default().parsed(context, Value::Id(id)))? {
            // Further out, promotion to a float could make it infinite.
            Some(Value::Number(number)) => {
                small(number).map(nearest).filter(|it| it.abs() < 1e30).map(Constant::Number)
            }
            Some(Value::Moment(moment)) => Some(Constant::Moment(moment)),
            _ => None,
        };
        Ok(constant.map(|constant| Self { column, constant, is_flipped, zones: None }))
    }

    /// The ids for which the left operand is surely less, and those for which it is greater.
    pub(super) fn zones(
        &mut self,
        rows: usize,
        dictionary: &Dictionary,
    ) -> Result<Option<[Range<Id>; 2]>> {
        if self.zones.is_none() && rows >= FEWEST_ROWS {
            let [below, above] = self.constant.sides(dictionary)?;
            self.zones = Some(if self.is_flipped { [above, below] } else { [below, above] });
        }
        Ok(self.zones.clone())
    }
}

impl Constant {
    /// The ids of values that are surely less, and of those that are surely greater.
    fn sides(self, dictionary: &Dictionary) -> Result<[Range<Id>; 2]> {
        Ok(match self {
            Self::Number(number) => {
                // Numbers this close may be equal once they are promoted to floats.
                let margin = number.abs() * 1e-6 + 1e-30;
                let from = |number| first_number_from(dictionary, ordered_bits(number));
                [from(f64::MIN)?..from(number - margin)?, from(number + margin)?..from(f64::MAX)?]
            }
            Self::Moment(moment) => {
                let from = |seconds| {
                    dictionary.lower_bound(&key::moment_prefix(Moment { seconds, ..moment }))
                };
                let (at, margin) = (moment.seconds, ZONE_SPAN + 1);
                [from(i64::MIN)?..from(at - margin)?, from(at + margin)?..from(i64::MAX)?]
            }
        })
    }
}
