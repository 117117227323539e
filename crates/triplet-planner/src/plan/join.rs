//! Join steps, and what they promise.

use super::{Column, Plan, Step};
use crate::Var;

/// A join of a left and a right input. Rows join if they agree on every variable that both bind.
#[derive(Debug, Clone)]
pub struct Join {
    /// How pairs of rows are found.
    pub method: Method,
    /// The variables by which they are found. Without any, it is a cross product.
    pub keys: Vec<Var>,
}

/// How a join finds pairs of rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// Both inputs are sorted by the keys, and each seeks past the gaps in the other.
    Merge,
    /// The right input is put in a table that the left probes.
    Hash,
}

impl Plan {
    /// The variables that both plans have.
    pub(crate) fn shared(&self, other: &Self) -> Vec<Var> {
        self.vars().filter(|&var| other.place(var).is_some()).collect()
    }

    /// The longest common prefix of the two orders.
    pub(crate) fn common_order(&self, other: &Self) -> &[Var] {
        &self.order[..self.order.iter().zip(&other.order).take_while(|(a, b)| a == b).count()]
    }

    /// Whether both plans are sorted, in the same way, on all the variables that they share.
    pub(crate) fn merges_with(&self, other: &Self) -> bool {
        let sorted = self.common_order(other).len();
        sorted > 0 && sorted == self.vars().filter(|&var| other.place(var).is_some()).count()
    }

    /// A merge join if [`merges_with`](Self::merges_with), else a hash join that builds its table
    /// from the smaller input.
    pub(crate) fn join(self, other: Self) -> Self {
        let (small, large) = if other.rows < self.rows { (other, self) } else { (self, other) };
        if small.merges_with(&large) {
            let keys = small.common_order(&large).to_vec();
            small.join_by(large, Join { method: Method::Merge, keys })
        } else {
            let keys = large.shared(&small);
            large.join_by(small, Join { method: Method::Hash, keys })
        }
    }

    /// Estimates by the usual assumption that the side with fewer distinct keys finds them all on
    /// the other. Keys are seldom independent, so each after the most selective counts for less.
    pub(crate) fn join_by(self, right: Self, join: Join) -> Self {
        let mut spreads = Vec::new();
        let mut columns = self.columns.clone();
        for theirs in &right.columns {
            match self.place(theirs.var).map(|place| &mut columns[place]) {
                Some(ours) => {
                    spreads.push(ours.distinct.max(theirs.distinct).max(1.0));
                    ours.distinct = ours.distinct.min(theirs.distinct);
                }
                None => columns.push(*theirs),
            }
        }
        spreads.sort_by(|a, b| b.total_cmp(a));
        let damped = spreads.iter().zip(0..).map(|(spread, rank)| spread.powf(0.5f64.powi(rank)));
        let rows = (self.rows * right.rows / damped.product::<f64>()).min(1e30);
        let cap =
            |column: Column| Column { distinct: column.distinct.min(rows.max(1.0)), ..column };
        let (columns, order) = (columns.into_iter().map(cap).collect(), self.order.clone());
        Self { step: Step::Join(join), inputs: vec![self, right], columns, order, rows, number: 0 }
    }
}
