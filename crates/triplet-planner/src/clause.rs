//! What the logical and the physical plan say in the same words.

use std::sync::Arc;

use triplet_dictionary::Id;

use crate::Var;

/// What a join makes of a left row and its matches.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum JoinKind {
    /// A row for each match.
    Inner,
    /// A row for each match, or else the left row.
    Left,
    /// The left row, if it has a match.
    Semi,
    /// The left row, if it has none.
    Anti,
    /// The left row, if it has no match with which it binds one of these variables in common.
    Minus(Vec<Var>),
    /// The left row, with the variable bound to whether it has a match.
    Mark(Var),
    /// The left row if it has a match, with the variable bound to how many it has: a group join.
    Count(Var),
    /// The same, but a left row without a match stays, with the variable unbound.
    LeftCount(Var),
}

impl JoinKind {
    /// Whether its rows have the columns of the right input too.
    pub fn gives_pairs(&self) -> bool {
        matches!(self, Self::Inner | Self::Left)
    }

    /// Whether it asks only if a left row has a match.
    pub fn needs_one(&self) -> bool {
        !self.gives_pairs() && !self.counts()
    }

    /// Whether it gives the number of matches.
    pub fn counts(&self) -> bool {
        matches!(self, Self::Count(_) | Self::LeftCount(_))
    }

    /// Whether it drops the left rows that have no match.
    pub fn needs_match(&self) -> bool {
        matches!(self, Self::Inner | Self::Semi | Self::Count(_))
    }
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
