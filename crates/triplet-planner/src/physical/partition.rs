//! How each operator's rows are shared among threads. It is decided here, and nowhere else.

use super::{Method, Plan, Step};
use crate::Graphs;
use crate::expression::Aggregate;

/// A source of fewer rows than this cannot keep many cores evenly busy.
const FEW_ROWS: f64 = 64.0;
/// From this many rows on, it pays to cut what such a source has fanned out into.
const MANY_ROWS: f64 = 4096.0;

/// How an operator's rows are cut into morsels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Partitioning {
    /// It sees all its rows in order, one thread at a time.
    Single,
    /// It works on batches that threads take in turn from a single operator below.
    Batches,
    /// It works on ranges of the rows of a scan or of a result in memory, which can be read again.
    Rows,
    /// The same, and no two ranges share a term of its first sort variable.
    Keys,
}

/// What a parent needs of the partitioning of its input.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    Any,
    /// It would like to read the rows again on each thread.
    Replay,
    Keys,
}

impl Partitioning {
    fn is_replayable(self) -> bool {
        matches!(self, Self::Rows | Self::Keys)
    }
}

impl Plan {
    /// Settles the partitioning of a query's root and of all below it.
    pub(super) fn partition(&mut self) {
        self.settle(true, Need::Any);
    }

    /// Whether its rows come from a scan in the order of that scan's key.
    pub(crate) fn follows_scan_key(&self) -> bool {
        let Some(&key) = self.order.first() else { return false };
        let mut plan = self;
        while plan.order.first() == Some(&key) {
            match &plan.step {
                Step::Scan(pattern, bucket) => return pattern.key(*bucket) == Some(key),
                Step::Filter(_)
                | Step::Extend(_)
                | Step::Project
                | Step::SortedDistinct
                | Step::Join(_) => {
                    plan = &plan.inputs[0];
                }
                _ => break,
            }
        }
        false
    }

    /// Gives about how many rows its morsels are cut from.
    fn settle(&mut self, is_drained: bool, need: Need) -> f64 {
        self.is_drained = is_drained;
        let mut sources = Vec::with_capacity(self.inputs.len());
        for place in 0..self.inputs.len() {
            let (is_drained, need) = self.asks_of(place, need);
            sources.push(crate::deeper(|| self.inputs[place].settle(is_drained, need)));
        }
        self.partitioning = self.own_partitioning(need);
        let source = match &self.step {
            _ if self.partitioning == Partitioning::Single => self.rows,
            Step::Union => sources.iter().sum(),
            step if step.is_blocking() => self.rows,
            _ => sources.first().copied().unwrap_or(self.rows),
        };
        let fans_out =
            matches!(self.step, Step::Join(_)) && source < FEW_ROWS && self.rows >= MANY_ROWS;
        if fans_out && is_drained && need == Need::Any {
            let input = std::mem::replace(self, Self::unit());
            *self = Self { partitioning: Partitioning::Single, ..input.then(Step::Exchange) };
            return self.rows;
        }
        source
    }

    /// Whether it reads an input to the end, and what it needs of it.
    fn asks_of(&self, place: usize, need: Need) -> (bool, Need) {
        match &self.step {
            Step::Join(join) if place > 0 => match join.method {
                Method::Merge => (self.is_drained, Need::Replay),
                Method::Hash => (true, Need::Any),
                _ => (self.is_drained, Need::Any),
            },
            Step::SortedDistinct | Step::SortedAggregate(_)
                if self.inputs[0].follows_scan_key() =>
            {
                (self.is_drained, Need::Keys)
            }
            Step::Slice(slice) => {
                (self.is_drained && (slice.limit.is_none() || !slice.per.is_empty()), Need::Any)
            }
            Step::OrderedPrefix(..) => (false, Need::Any),
            Step::Fallback(Some(_)) => (self.is_drained && place > 0, Need::Any),
            step if step.is_blocking() => (true, Need::Any),
            Step::HashDistinct | Step::SortedDistinct | Step::Service(_) | Step::Fallback(None) => {
                (self.is_drained, Need::Any)
            }
            Step::Union => (self.is_drained, Need::Replay),
            _ => (self.is_drained, need),
        }
    }

    fn own_partitioning(&self, need: Need) -> Partitioning {
        use Partitioning::{Batches, Keys, Rows, Single};
        /// More branches than this are built one at a time, so that their tables are not all held.
        const MOST_BRANCHES: usize = 16;
        let inherited = match self.inputs.first().map(|input| input.partitioning) {
            Some(Single) => Batches,
            other => other.unwrap_or(Rows),
        };
        match &self.step {
            // A triple that is in several graphs counts once only if one thread sees them all.
            Step::Scan(pattern, bucket) if matches!(pattern.graphs, Graphs::Merged(_)) => {
                if pattern.key(*bucket).is_some() { Keys } else { Single }
            }
            Step::Scan(..) if need == Need::Keys => Keys,
            Step::CountScan(..) => Keys,
            Step::Join(join) => match join.method {
                Method::Merge if !self.inputs[1].can_replay() => Single,
                // Its chunks must grow from one row, or be as large as they can for an endpoint.
                Method::Bind(_) if !self.is_drained || self.inputs[1].has_service() => Single,
                _ => inherited,
            },
            Step::Union => {
                let is_eager = self.is_drained && self.inputs.len() <= MOST_BRANCHES;
                if is_eager && self.inputs.iter().all(|it| it.partitioning.is_replayable()) {
                    Rows
                } else {
                    Single
                }
            }
            Step::SortedDistinct | Step::SortedAggregate(_) => {
                if inherited == Keys && self.inputs[0].follows_scan_key() { Keys } else { Single }
            }
            Step::HashAggregate(grouping) => {
                let follows_order = grouping.aggregates.iter().any(Aggregate::follows_order);
                if follows_order && self.has_order_by() { Single } else { Rows }
            }
            step if step.is_blocking() => Rows,
            Step::HashDistinct
            | Step::Slice(_)
            | Step::OrderedPrefix(..)
            | Step::Service(_)
            | Step::Fallback(Some(_))
            | Step::Exchange => Single,
            _ => inherited,
        }
    }

    /// Whether each thread can work out its rows for itself, and all get the same.
    fn can_replay(&self) -> bool {
        self.partitioning.is_replayable()
            && self.operators().all(|(plan, _)| plan.step.is_deterministic())
    }

    pub(crate) fn has_service(&self) -> bool {
        self.operators().any(|(plan, _)| matches!(plan.step, Step::Service(_)))
    }

    fn has_order_by(&self) -> bool {
        self.operators()
            .any(|(plan, _)| matches!(plan.step, Step::Sort(_) | Step::TopK(..) | Step::InOrder(_)))
    }
}
