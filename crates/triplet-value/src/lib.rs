//! What is this term's value, and how does it stand to another?
//!
//! SPARQL's equality and order are written once, in [`equal`] and [`compare`]. The keys by which
//! values are [joined](join_keys), [banded](band_key), [sorted](push_sort_key) and [found in the dictionary](Bounds)
//! stand beside them, and are tested against them. This crate must not know what a query or a
//! store is.

mod arithmetic;
mod band;
mod bounds;
mod cast;
mod compare;
mod duration;
mod join_key;
mod moment;
mod numeric;
#[cfg(test)]
mod samples;
mod sort_key;
mod value;

pub use arithmetic::{calculate, negate};
pub use band::{BandEnd, BandKey, Precision, band_key};
pub use bounds::Bounds;
pub use cast::{CAST_ROOM, Cast};
pub use compare::{compare, equal};
pub use duration::{Duration, DurationType};
pub use join_key::{JoinKey, Side, join_keys};
pub use moment::{ZONE_SPAN, write_zone};
pub use numeric::{Arithmetic, Numeric, nearest, ordered_bits, round_half_up};
pub use sort_key::{is_sorted_as_stored, push_sort_key};
pub use value::{TypeError, Value};

/// The namespace of XML Schema's datatypes.
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
