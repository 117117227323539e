//! A column compared with a number. Stored numbers are in order, so all but the closest are told
//! by their ids.

use std::ops::Range;

use triplet_dictionary::{Dictionary, Id};

use super::lanes::small;
use super::node::Node;
use crate::Result;
use crate::context::Context;
use crate::value::{Reader, Value, nearest, ordered_bits, settle};
use crate::vocabulary::first_number_from;

/// Fewer rows than this do not pay for finding the ids.
const FEWEST_ROWS: usize = 128;

pub(super) struct Beside {
    pub(super) column: usize,
    number: f64,
    /// Whether the number is the left operand.
    is_flipped: bool,
    zones: Option<[Range<Id>; 2]>,
}

impl Beside {
    pub(super) fn new(a: &Node, b: &Node, context: &Context) -> Result<Option<Self>> {
        let is_flipped = a.constant().is_some();
        let (a, b) = if is_flipped { (b, a) } else { (a, b) };
        let Some((column, id)) = a.column().zip(b.constant()) else { return Ok(None) };
        let Some(Value::Number(number)) = settle(Reader::default().parsed(context, Value::Id(id)))?
        else {
            return Ok(None);
        };
        // Further out, promotion to a float could make it infinite.
        let number = small(number).map(nearest).filter(|number| number.abs() < 1e30);
        Ok(number.map(|number| Self { column, number, is_flipped, zones: None }))
    }

    /// The ids for which the left operand is surely less, and those for which it is greater.
    pub(super) fn zones(
        &mut self,
        rows: usize,
        dictionary: &Dictionary,
    ) -> Result<Option<[Range<Id>; 2]>> {
        if self.zones.is_none() && rows >= FEWEST_ROWS {
            // Numbers this close may be equal once they are promoted to floats.
            let margin = self.number.abs() * 1e-6 + 1e-30;
            let from = |number| first_number_from(dictionary, ordered_bits(number));
            let below = from(f64::MIN)?..from(self.number - margin)?;
            let above = from(self.number + margin)?..from(f64::MAX)?;
            self.zones = Some(if self.is_flipped { [above, below] } else { [below, above] });
        }
        Ok(self.zones.clone())
    }
}
