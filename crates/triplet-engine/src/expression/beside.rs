//! A column compared with a string, a number or a date. Stored ones are in order, so all but the closest are
//! told by their ids.

use std::ops::Range;

use triplet_dictionary::{Dictionary, Id};
use triplet_value::Bounds;

use super::node::Node;
use crate::Result;
use crate::context::Context;
use crate::value::{Reader, Value, settle};

/// Fewer rows than this do not pay for finding the ids.
const FEWEST_ROWS: usize = 128;

pub(super) struct Beside {
    pub(super) column: usize,
    bounds: Bounds,
    /// Whether the constant is the left operand.
    is_flipped: bool,
    zones: Option<[Range<Id>; 2]>,
}

impl Beside {
    pub(super) fn new(a: &Node, b: &Node, context: &Context) -> Result<Option<Self>> {
        let is_flipped = a.constant().is_some();
        let (a, b) = if is_flipped { (b, a) } else { (a, b) };
        let Some((column, id)) = a.column().zip(b.constant()) else { return Ok(None) };
        let bounds = settle(Reader::default().parsed(context, Value::Id(id)))?.and_then(Bounds::of);
        Ok(bounds.map(|bounds| Self { column, bounds, is_flipped, zones: None }))
    }

    /// The ids for which the left operand is surely less, and those for which it is greater.
    pub(super) fn zones(
        &mut self,
        rows: usize,
        dictionary: &Dictionary,
    ) -> Result<Option<[Range<Id>; 2]>> {
        if self.zones.is_none() && rows >= FEWEST_ROWS {
            let ids = |keys: &Range<Vec<u8>>| -> Result<Range<Id>> {
                Ok(dictionary.lower_bound(&keys.start)?..dictionary.lower_bound(&keys.end)?)
            };
            let [below, above] = [ids(&self.bounds.less)?, ids(&self.bounds.greater)?];
            self.zones = Some(if self.is_flipped { [above, below] } else { [below, above] });
        }
        Ok(self.zones.clone())
    }
}
