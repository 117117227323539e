//! Joins. A [`Matcher`](matcher::Matcher) finds the right rows that have each left row's key, and
//! one operator turns those into the rows of the join, whatever the method.

pub(crate) mod band;
mod band_table;
pub(crate) mod bind;
mod gallop;
pub(crate) mod hash;
mod hash_build;
mod hash_table;
mod intersect;
mod layout;
mod lookup;
mod matcher;
pub(crate) mod merge;
pub(crate) mod nested_loop;
mod operator;
mod pairs;
mod path;

pub(crate) use self::band_table::BandTable;
pub(crate) use self::hash_table::JoinTable;
pub(crate) use self::intersect::Intersection;
pub(crate) use self::layout::Layout;
pub(crate) use self::lookup::Lookup;
pub(crate) use self::path::{PathSearch, Walk};
