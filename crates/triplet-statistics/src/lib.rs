//! How many rows will this pattern or join give?
//!
//! [`gather`] counts a generation once, when it is built, and [`Statistics`] answers from those
//! counts and the index. Counts are over the quads of all graphs. This crate must not know what a
//! variable or a plan is.

mod drift;
mod exact;
mod gather;
mod histogram;
mod memo;
mod set_tally;
mod sets;
mod statistics;
mod summary;
mod tally;

pub use gather::gather;
pub use sets::StarSize;
pub use statistics::{PredicateCounts, Statistics, Totals};
pub use summary::Summary;

const FILE: &str = "statistics";
/// How many predicates have exact join sizes. It bounds the work for each atom, and the file.
const FREQUENT: usize = 512;
/// An object that leads no more rows than this is counted from them when asked about.
const FEW_ROWS: u64 = 256;

/// The roles in which two predicates share an atom.
#[derive(Clone, Copy)]
enum Join {
    Subjects,
    /// The subject of the left and the object of the right.
    Mixed,
    Objects,
}

impl Join {
    /// What the join of the predicates with these ranks is stored under.
    fn key(self, left: usize, right: usize) -> u64 {
        ((self as usize * FREQUENT + left) * FREQUENT + right) as u64
    }
}
