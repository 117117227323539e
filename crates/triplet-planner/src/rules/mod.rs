//! The rules that settle the decision points of the TripleT planner.
//!
//! A rule is a filter: of the options before it, it keeps those to which it gives the lowest
//! rank. Rules are applied in the order listed until one option is left.

mod join;
mod options;
mod registry;
mod seed;

pub use options::{JoinOption, PatternSummary, Position, SeedOption};
pub(crate) use registry::RuleList;
pub use registry::Rules;

/// Chooses through which of its atoms, and so from which bucket, a pattern is read.
pub trait SeedRule: Send + Sync {
    /// What a planner string and `explain` call it.
    fn name(&self) -> &str;

    /// Lower is better. Options of equal rank are left to the next rule.
    fn rank(&self, seed: &SeedOption<'_>) -> u64;
}

/// Chooses which join is made next.
pub trait JoinRule: Send + Sync {
    /// What a planner string and `explain` call it.
    fn name(&self) -> &str;

    /// Lower is better. Options of equal rank are left to the next rule.
    fn rank(&self, join: &JoinOption<'_>) -> u64;
}
