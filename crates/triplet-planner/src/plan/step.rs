//! The operators.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_index::Bucket;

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
    pub value: Computed,
    /// Whether its ids are compared, so that a term that the store holds must get the store's id.
    pub canonical: bool,
}

/// How a value is computed.
#[derive(Debug, Clone)]
pub enum Computed {
    /// By an expression.
    Expr(Expr),
    /// As a number that is the same for all terms that are `=` to the variable's. It is no term's
    /// id, even where that is unbound, and serves only as the key of a join.
    ValueKey(Var),
}

impl Computed {
    pub(crate) fn vars(&self) -> Vec<Var> {
        match self {
            Self::Expr(expr) => expr.vars(),
            Self::ValueKey(var) => vec![*var],
        }
    }
}

/// `OFFSET` and `LIMIT`.
#[derive(Debug, Clone, Copy)]
pub struct Slice {
    /// Rows to skip.
    pub offset: u64,
    /// Rows to keep after those.
    pub limit: Option<u64>,
    /// A variable for each of whose terms the rows are counted apart.
    pub per: Option<Var>,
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
    /// Terms of the one key that have a group even without rows, in ascending order.
    pub always: Vec<Id>,
    /// As [`Extension::canonical`], for all the aggregates.
    pub canonical: bool,
}
