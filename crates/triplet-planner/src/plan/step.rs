//! The operators.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_index::Bucket;
use triplet_value::Side;

use super::{Join, Service};
use crate::expression::{Aggregate, Expr};
use crate::path::PathPattern;
use crate::{Pattern, Slot, Var};

/// The operators. Each gives the columns that its [`Plan`](super::Plan) lists, in that order.
#[derive(Debug, Clone)]
pub enum Step {
    /// The matches of a pattern, in the order of a bucket.
    Scan(Pattern, Bucket),
    /// The walks from the first end of a path. It stands only on the right of a lookup join.
    Walk(PathPattern),
    /// Rows given in the plan.
    Table(Table),
    /// The left rows of the enclosing [bind join](super::Method::Bind) with this tag.
    Outer(Var),
    /// A join of a left and a right input.
    Join(Join),
    /// The rows of each input in turn.
    Union,
    /// The input's rows for which the condition is true.
    Filter(Expr),
    /// The input's rows with a computed value. A row that already binds the variable to another
    /// term is dropped, as in a join.
    Extend(Extension),
    /// Each of the input's rows once for each key of its value.
    ValueKeys(ValueKeys),
    /// The input's rows. A column that it lacks is unbound.
    Project,
    /// The first of each set of equal rows.
    Distinct,
    /// Some of the input's rows.
    Slice(Slice),
    /// The input's rows in `ORDER BY`'s order, of which only so many first ones are needed.
    Sort(Vec<SortKey>, Option<u64>),
    /// One row for each group of the input's rows.
    Group(Grouping),
    /// For each row of the input, these rows of these variables.
    Unfold(Vec<Var>, Vec<Vec<Slot>>),
    /// The join of the input's rows with the solutions that an endpoint gives for them.
    Service(Arc<Service>),
}

/// Rows given in a plan.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Table {
    /// The variables.
    pub vars: Vec<Var>,
    /// An id for each variable. [`Id::NONE`] leaves it unbound.
    pub rows: Arc<[Vec<Id>]>,
}

impl Table {
    /// Whether every row binds the variable at `place`.
    pub(crate) fn is_full(&self, place: usize) -> bool {
        self.rows.iter().all(|row| !row[place].is_none())
    }
}

/// A variable and its value.
#[derive(Debug, Clone)]
pub struct Extension {
    /// The variable.
    pub var: Var,
    /// Its value. An error leaves it as it was.
    pub value: Expr,
    /// Whether its ids are compared, so that a term that the store holds must get the store's id.
    pub canonical: bool,
}

/// The [keys](triplet_value::join_keys) on which the terms of a variable meet those that are `=`.
#[derive(Debug, Clone, Copy)]
pub struct ValueKeys {
    /// What holds a key. That is no term's id, and serves only to join on.
    pub var: Var,
    /// What holds the term.
    pub of: Var,
    /// Which input of the join the rows are.
    pub side: Side,
}

/// `OFFSET` and `LIMIT`.
#[derive(Debug, Clone)]
pub struct Slice {
    /// Rows to skip.
    pub offset: u64,
    /// Rows to keep after those.
    pub limit: Option<u64>,
    /// Rows that differ in these variables are counted apart.
    pub per: Vec<Var>,
}

/// One key of `ORDER BY`.
#[derive(Debug, Clone, Copy)]
pub struct SortKey {
    /// The variable that holds it.
    pub var: Var,
    /// Whether the greatest comes first.
    pub descending: bool,
}

/// `GROUP BY` and its aggregates.
#[derive(Debug, Clone)]
pub struct Grouping {
    /// Rows that agree on these are a group. Without any there is one group, even of no rows.
    pub keys: Vec<Var>,
    /// What is computed of each group.
    pub aggregates: Vec<Aggregate>,
    /// As [`Extension::canonical`], for all the aggregates.
    pub canonical: bool,
}
