//! What do a document's terms mean at this place in it?

mod active;
mod cache;
mod definition;
mod processing;
mod term;
mod trie;

pub(crate) use self::active::{Context, Relative};
pub(crate) use self::cache::Contexts;
pub(crate) use self::processing::Scope;
pub(crate) use self::term::{Coercion, Direction, Expanded, Term};
