//! A query's physical plan, with what running and explaining it needs.

use triplet_dictionary::Id;

use crate::trace::Trace;
use crate::{Constants, Plan, Variables};

/// What a query's rows are for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// They are the answer.
    Select,
    /// The answer is whether there are any.
    Ask,
    /// They are distinct triples.
    Graph,
}

/// All that the engine needs to answer a query on one snapshot.
#[derive(Debug)]
pub struct QueryPlan {
    /// The operators.
    pub root: Plan,
    /// What to make of the root's rows.
    pub form: Form,
    /// The names of the variables.
    pub variables: Variables,
    /// The terms that the query names.
    pub constants: Constants,
    /// The IRI against which `IRI()` resolves.
    pub base: Option<String>,
    /// The ids before this one sort as their terms do.
    pub ordered_end: Id,
    pub(crate) traces: Vec<Trace>,
}
