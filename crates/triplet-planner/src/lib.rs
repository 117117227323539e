//! Which plan answers this query?
//!
//! A query is parsed, translated to an algebra over ids, and lowered to a [`Plan`]. A [`Planner`]
//! orders the joins of each basic graph pattern. This crate reads the index and the statistics to
//! estimate sizes, and runs nothing.

mod algebra;
mod collapse;
mod constants;
mod error;
pub mod explain;
pub mod expression;
mod group;
mod join_graph;
mod lower;
mod pattern;
pub mod plan;
mod planner;
mod query;
pub mod rules;
mod search;
mod translate;
mod variable;

pub use constants::{Constants, FIRST_LOCAL};
pub use error::PlanError;
pub use pattern::{Graphs, Pattern, Slot};
pub use plan::Plan;
pub use planner::{Planner, UnknownPlanner};
pub use query::{Form, ParsedQuery, QueryPlan};
pub use variable::{Var, Variables};

type Result<T> = std::result::Result<T, PlanError>;
