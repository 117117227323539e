//! Which plan answers this query?
//!
//! A query is parsed, translated to a logical plan over ids, rewritten, and lowered to a physical
//! [`Plan`] that names each algorithm. A [`Planner`] orders the joins of each basic graph pattern.
//! This crate reads the index and the statistics to estimate sizes, and runs nothing.

mod access;
mod cardinality;
mod clause;
mod collapse;
mod comparison;
mod component;
mod constants;
mod dataset;
mod error;
mod estimate;
pub mod explain;
pub mod expression;
mod id_set;
mod join_graph;
mod lint;
mod logical;
mod lower;
mod parts;
pub mod path;
mod pattern;
pub mod physical;
mod planner;
mod query;
mod query_plan;
mod rewrite;
pub mod rules;
mod search;
mod service;
mod switches;
mod syntax;
mod topology;
mod trace;
mod translate;
pub mod update;
mod variable;

pub use clause::{JoinKind, Slice, SortKey, Table};
pub use comparison::{Band, End};
pub use constants::{Constants, FIRST_LOCAL};
pub use dataset::Dataset;
pub use error::{PlanError, UnknownPlanner};
pub use id_set::IdSet;
pub use lint::Warning;
pub use pattern::{Graphs, Pattern, Slot};
pub use physical::Plan;
pub use planner::Planner;
pub use query::PlanOptions;
pub use query_plan::{Form, QueryPlan};
pub use rewrite::Evaluate;
pub use service::{Service, ServiceVar};
pub use switches::{REWRITES, Switches};
pub use syntax::ParsedQuery;
pub use variable::{Var, Variables};

type Result<T> = std::result::Result<T, PlanError>;

/// Runs one level of a recursion over a query, on a new stack if this one is nearly used up.
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 << 10, 8 << 20, level)
}
