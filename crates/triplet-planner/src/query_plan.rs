//! A query's physical plan, with what running and explaining it needs.

use triplet_dictionary::Id;
use triplet_index::Snapshot;

use crate::error::MOST_DEPTH;
use crate::switches::Rewrites;
use crate::trace::Trace;
use crate::{Constants, Plan, PlanError, Result, Variables};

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
    pub(crate) rewrites: Rewrites,
}

impl QueryPlan {
    /// `root` is [finished](Plan::finish).
    pub(crate) fn new(
        root: Plan,
        form: Form,
        variables: Variables,
        constants: Constants,
        base: Option<&str>,
        snapshot: &Snapshot,
    ) -> Result<Self> {
        if root.operators().any(|(_, depth)| depth > MOST_DEPTH) {
            return Err(PlanError::too_deep());
        }
        Ok(Self {
            root,
            form,
            variables,
            constants,
            base: base.map(str::to_owned),
            ordered_end: snapshot.dictionary().ordered_end()?,
            traces: Vec::new(),
            rewrites: Rewrites::default(),
        })
    }
}
