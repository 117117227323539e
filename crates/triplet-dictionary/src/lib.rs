//! Which term is this id, and which id is this term?
//!
//! Every term has a [`key`] whose byte order is SPARQL's sort order. The dictionary holds the
//! terms of a generation in that order, and a term's id is its place. This crate must not know
//! which triples a term occurs in.

mod codec;
mod decoder;
mod dictionary;
mod hints;
mod id;
pub mod iri;
pub mod key;
mod moment;
mod number;
mod writer;

pub use decoder::Decoder;
pub use dictionary::Dictionary;
pub use id::{Id, Kind, Kinds};
pub use moment::{Civil, Moment, MomentType};
pub use number::Number;
pub use writer::DictionaryWriter;

const FILE: &str = "dictionary";
/// Terms in a front-coded block.
const BLOCK_TERMS: u64 = 16;
const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
