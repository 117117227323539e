//! The operators of a physical plan, one for each algorithm.

use std::sync::Arc;

use triplet_index::Bucket;
use triplet_value::Side;

use super::Join;
use crate::clause::{Slice, SortKey, Table};
use crate::expression::{Aggregate, Expr};
use crate::path::PathPattern;
use crate::service::Service;
use crate::{Pattern, Slot, Var};

/// The operators. Each gives the columns that its [`Plan`](super::Plan) lists, in that order.
#[derive(Debug, Clone)]
pub enum Step {
    /// The matches of a pattern, in the order of a bucket.
    Scan(Pattern, Bucket),
    /// For each key of a scan, how many matches have it, found by seeking from key to key. The
    /// grouping has that one key, and only counts rows.
    CountScan(Pattern, Bucket, Grouping),
    /// The walks from the first end of a path. It stands only on the right of a lookup join.
    Walk(Walk),
    /// Rows given in the plan.
    Table(Table),
    /// The left rows of the enclosing [bind join](super::Method::Bind) with this tag.
    Outer(Var),
    /// A join of a left and a right input.
    Join(Join),
    /// The inner join of all its inputs, which binds these variables one at a time. They are all
    /// that the inputs share.
    MultiwayJoin(Vec<Var>),
    /// The rows of its first input. If that cannot start within the memory budget, or fails a trial,
    /// the same rows from its second.
    Fallback(Option<Trial>),
    /// The rows of each input in turn.
    Union,
    /// The input's rows for which the condition is true.
    Filter(Expr),
    /// The input's rows with a computed value. A row that already binds the variable to another
    /// term is dropped, as in a join.
    Extend(Extension),
    /// Each of the input's rows once for each key of its value.
    ValueKeys(ValueKeys),
    /// The input's rows whose term can be less or greater than another, each with the class of the
    /// terms among which it is in a total order.
    OrderClass {
        /// What holds the class. That is no term's id, and serves only to group by.
        var: Var,
        /// What holds the term.
        of: Var,
    },
    /// The input's rows. A column that it lacks is unbound.
    Project,
    /// The first of each set of equal rows, by a hash table.
    HashDistinct,
    /// The first of each set of equal rows, which are adjacent.
    SortedDistinct,
    /// Some of the input's rows.
    Slice(Slice),
    /// The input's rows in `ORDER BY`'s order.
    Sort(Vec<SortKey>),
    /// At least so many first rows in that order.
    TopK(Vec<SortKey>, u64),
    /// At least so many first rows by one key, and all that tie with one of them.
    TopWithTies(SortKey, u64),
    /// Of rows that ascend by the id of this variable, those that may be among so many first ones
    /// by term: the first, their ties, and those whose ids are not in order.
    OrderedPrefix(Var, u64),
    /// The input's rows, which are already in the order of this variable.
    InOrder(Var),
    /// One row for each group of the input's rows, by a hash table.
    HashAggregate(Grouping),
    /// One row for each group of rows that ascend by its one key.
    SortedAggregate(Grouping),
    /// For each row of the input, these rows of these variables.
    Unfold(Vec<Var>, Vec<Vec<Slot>>),
    /// The join of the input's rows with the solutions that an endpoint gives for them.
    Service(Arc<Service>),
    /// The input's rows, cut into morsels anew, because a few rows below have become many.
    Exchange,
    /// The input's rows, worked out once for all the chunks of the bind joins above.
    Materialize {
        /// Whether the input gives the same rows each time, and so can be run again if they are
        /// too many to hold.
        may_repeat: bool,
    },
}

impl Step {
    /// Its keys and aggregates, if it groups.
    pub fn grouping(&self) -> Option<&Grouping> {
        match self {
            Self::CountScan(.., it) | Self::HashAggregate(it) | Self::SortedAggregate(it) => {
                Some(it)
            }
            _ => None,
        }
    }

    /// Whether it takes all of its input before it gives a row.
    pub(super) fn is_blocking(&self) -> bool {
        matches!(
            self,
            Self::HashAggregate(_)
                | Self::Sort(_)
                | Self::TopK(..)
                | Self::TopWithTies(..)
                | Self::MultiwayJoin(_)
                | Self::Materialize { .. }
        )
    }

    /// Whether none of its expressions depends on chance.
    pub(super) fn is_deterministic(&self) -> bool {
        match self {
            Self::Filter(condition) => condition.is_deterministic(),
            Self::Extend(extension) => extension.value.is_deterministic(),
            Self::Join(join) => join.condition.iter().all(Expr::is_deterministic),
            _ => (self.grouping().iter().flat_map(|it| &it.aggregates))
                .all(|it| it.argument.iter().all(Expr::is_deterministic)),
        }
    }

    pub(super) fn grouping_mut(&mut self) -> Option<&mut Grouping> {
        match self {
            Self::CountScan(.., it) | Self::HashAggregate(it) | Self::SortedAggregate(it) => {
                Some(it)
            }
            _ => None,
        }
    }
}

/// That a plan gives its first rows soon.
#[derive(Debug, Clone, Copy)]
pub struct Trial {
    /// How many.
    pub rows: u64,
    /// Within how many batches of work.
    pub steps: u64,
}

/// How a path is walked.
#[derive(Debug, Clone)]
pub struct Walk {
    /// The path.
    pub path: PathPattern,
    /// Whether an end that one start has led to may be left out for the later ones.
    pub is_shared: bool,
    /// Once the searches have read this many rows, the path's whole graph is read and condensed, and
    /// that answers for the later starts.
    pub condense_after: Option<u64>,
}

/// A variable and its value.
#[derive(Debug, Clone)]
pub struct Extension {
    /// The variable.
    pub var: Var,
    /// Its value. An error leaves it as it was.
    pub value: Expr,
    /// What its ids must tell.
    pub identity: Identity,
}

/// Among which terms equal ones must have equal ids. Each costs more than the one before.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Identity {
    /// None, since nothing compares the ids. The terms travel with their rows.
    None,
    /// Those that the query computes.
    Query,
    /// Those and the store's.
    Store,
}

/// The [keys](triplet_value::join_keys) on which the terms of a variable meet those that are `=`.
#[derive(Debug, Clone, Copy)]
pub struct ValueKeys {
    /// What holds a key. That is no term's id, and serves only to join on.
    pub var: Var,
    /// What holds the term.
    pub of: Var,
    /// Which input of the join the rows are. Without that, the one key is a hash of the term.
    pub side: Option<Side>,
}

/// `GROUP BY` and its aggregates.
#[derive(Debug, Clone)]
pub struct Grouping {
    /// Rows that agree on these are a group. Without any there is one group, even of no rows.
    pub keys: Vec<Var>,
    /// What is computed of each group.
    pub aggregates: Vec<Aggregate>,
    /// What the ids of the aggregates must tell.
    pub identity: Identity,
}
