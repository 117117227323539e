//! Which plan answers this query?
//!
//! A query is parsed, translated to an algebra over ids, rewritten, and lowered to a [`Plan`]. A [`Planner`]
//! orders the joins of each basic graph pattern. This crate reads the index and the statistics to
//! estimate sizes, and runs nothing.

mod access;
mod algebra;
mod collapse;
mod constants;
mod error;
mod estimate;
pub mod explain;
pub mod expression;
mod group;
mod id_set;
mod join_graph;
mod lint;
mod lower;
mod parts;
pub mod path;
mod pattern;
pub mod plan;
mod planner;
mod query;
mod rewrite;
pub mod rules;
mod search;
mod syntax;
mod topology;
mod translate;
pub mod update;
mod variable;

pub use constants::{Constants, FIRST_LOCAL};
pub use error::PlanError;
pub use id_set::IdSet;
pub use lint::Warning;
pub use pattern::{Graphs, Pattern, Slot};
pub use plan::Plan;
pub use planner::{Planner, UnknownPlanner};
pub use query::{Dataset, Form, ParsedQuery, PlanOptions, QueryPlan};
pub use variable::{Var, Variables};

type Result<T> = std::result::Result<T, PlanError>;

/// Runs one level of a recursion over a query, on a new stack if this one is nearly used up.
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 << 10, 8 << 20, level)
}
