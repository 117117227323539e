//! What a query asks for, over ids and numbered variables, before any choice of how.

use crate::{Pattern, Var};

#[derive(Debug, Clone)]
pub(crate) enum Algebra {
    Patterns(Vec<Pattern>),
    Project(Box<Self>, Vec<Var>),
    Distinct(Box<Self>),
    Slice(Box<Self>, u64, Option<u64>),
    /// The number of rows, bound to each of the variables.
    Count(Box<Self>, Vec<Var>),
}
