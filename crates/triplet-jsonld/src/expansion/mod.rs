//! The Expansion algorithm: from JSON and a context to the expanded form.

mod element;
mod entries;
mod expander;
mod maps;
mod object;

pub(crate) use self::expander::{Expander, Expansion, Position};
