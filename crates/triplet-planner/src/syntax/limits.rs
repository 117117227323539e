//! The stated limits of a query, and the stack that parsing needs within them.

use super::fault::{Checked, Fault};

/// The most of something that a query may have.
pub(super) struct Limit {
    pub most: usize,
    of: &'static str,
}

const fn limit(most: usize, of: &'static str) -> Limit {
    Limit { most, of }
}

pub(super) const MAX_BYTES: Limit = limit(64 << 20, "bytes");
pub(super) const MAX_TOKENS: Limit = limit(4_000_000, "tokens");
/// A short text can name a long namespace, subject or predicate a great many times.
pub(super) const MAX_EXPANDED_BYTES: Limit =
    limit(256 << 20, "bytes once prefixes and `;` and `,` lists are written out");
pub(super) const MAX_NESTING: Limit = limit(256, "levels of nested brackets");
/// Counts whatever can add a level to the tree before it is balanced.
pub(super) const MAX_OPERATORS: Limit = limit(250_000, "operators, groups and path steps");
pub(super) const MAX_DEPTH: Limit = limit(
    1_000,
    "levels of operators (each OPTIONAL, MINUS, BIND, joined group or path, SELECT expression, \
     IRI after DESCRIBE and arithmetic operator in a row adds one)",
);
/// `spargebra` compares each aggregate with all those before it.
pub(super) const MAX_AGGREGATES: Limit = limit(1_000, "aggregates in one SELECT");
/// `spargebra` parses the argument twice, and a subquery in an `EXISTS` can hold another.
pub(super) const MAX_GROUP_CONCAT_NESTING: Limit = limit(3, "levels of nested GROUP_CONCAT");
/// `spargebra` keeps variables in lists, so that `SELECT *` and `BIND` take quadratic time.
pub(super) const MAX_SCOPE_STEPS: Limit =
    limit(1_000_000_000, "steps to check the scope of variables (distinct ones times their uses)");
/// Rows are searched for their columns, so that planning is quadratic in their width.
pub(super) const MAX_VARIABLES: Limit = limit(5_000, "distinct variables");
/// An update's `WHERE` groups each have the limits of a query.
pub(super) const MAX_UPDATE_BYTES: Limit = limit(1 << 30, "bytes");
pub(super) const MAX_UPDATE_EXPANDED_BYTES: Limit =
    limit(1 << 30, "bytes of distinct IRIs once prefixes are written out");

impl Limit {
    pub(super) fn check(&self, count: usize) -> Checked<()> {
        if count <= self.most {
            return Ok(());
        }
        Err(Fault::Limit(format!("the query is past the limit of {} {}", self.most, self.of)))
    }
}

// Well above what an unoptimised build uses. Pages that are never touched cost nothing.
const STACK_BASE: usize = 128 << 10;
const STACK_PER_BRACKET: usize = 160 << 10;
const STACK_PER_OPERATOR: usize = 2 << 10;

/// Runs `work` on this thread, on a new stack if the present one might be too small.
pub(super) fn with_stack<T>(nesting: usize, operators: usize, work: impl FnOnce() -> T) -> T {
    let bytes = STACK_BASE + nesting * STACK_PER_BRACKET + operators * STACK_PER_OPERATOR;
    stacker::maybe_grow(bytes, bytes, work)
}
