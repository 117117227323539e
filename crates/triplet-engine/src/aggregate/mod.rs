//! The aggregate functions, each with a state for every group, in a column of its own.

mod concat;
mod count;
mod extreme;
mod groups;
mod sum;

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use triplet_planner::expression::AggregateFunction;

use self::concat::Concat;
use self::count::Count;
use self::extreme::Extreme;
pub(crate) use self::groups::{Aggregation, Aggregator, Groups};
use self::sum::Sum;
use crate::Result;
use crate::batch::Computed;
use crate::context::Context;
use crate::expression::Form;
use crate::vector::Vector;

/// Some rows for an aggregate.
#[derive(Clone, Copy)]
struct Input<'a> {
    len: usize,
    /// The group of each row. If it is empty, all are in group 0.
    groups: &'a [u32],
    values: &'a Vector,
    computed: &'a Computed,
}

impl Input<'_> {
    #[inline(always)]
    fn group(self, row: usize) -> usize {
        self.groups.get(row).map_or(0, |&group| group as usize)
    }
}

/// One aggregate over numbered groups. Duplicates are removed before it sees them.
enum Accumulator {
    Count(Count),
    Sum(Sum),
    Extreme(Box<Extreme>),
    Concat(Concat),
}

/// Applies `$work` to whichever accumulator it is.
macro_rules! each {
    ($accumulator:expr, $it:ident => $work:expr) => {
        match $accumulator {
            Accumulator::Count($it) => $work,
            Accumulator::Sum($it) => $work,
            Accumulator::Extreme($it) => $work,
            Accumulator::Concat($it) => $work,
        }
    };
}

impl Accumulator {
    fn new(function: &AggregateFunction, context: &Arc<Context>) -> Self {
        let extreme = |better| Self::Extreme(Box::new(Extreme::new(better, context)));
        match function {
            AggregateFunction::Count => Self::Count(Count::default()),
            AggregateFunction::Sum => Self::Sum(Sum::new(false)),
            AggregateFunction::Avg => Self::Sum(Sum::new(true)),
            AggregateFunction::Min => extreme(Some(Ordering::Less)),
            AggregateFunction::Max => extreme(Some(Ordering::Greater)),
            AggregateFunction::Sample | AggregateFunction::Custom(_) => extreme(None),
            AggregateFunction::GroupConcat { separator } => {
                Self::Concat(Concat::new(separator.as_deref().unwrap_or(" "), context))
            }
        }
    }

    /// How it needs its values.
    fn form(&self) -> Form {
        match self {
            Self::Count(_) | Self::Extreme(_) => Form::Raw,
            Self::Sum(_) => Form::Parsed,
            Self::Concat(_) => Form::Spelled,
        }
    }

    /// Makes a state for each new group.
    fn resize(&mut self, groups: usize) {
        each!(self, it => it.resize(groups));
    }

    fn update(&mut self, input: Input<'_>) -> Result<()> {
        match self {
            Self::Count(it) => it.update(input),
            Self::Sum(it) => it.update(input),
            Self::Extreme(it) => it.update(input)?,
            Self::Concat(it) => it.update(input)?,
        }
        Ok(())
    }

    /// Adds the groups `from` of an accumulator for the same aggregate to its groups `to`.
    fn merge(&mut self, other: &Self, from: &[u32], to: &[u32]) -> Result<()> {
        let pairs = from.iter().zip(to).map(|(&from, &to)| (from as usize, to as usize));
        match (self, other) {
            (Self::Count(ours), Self::Count(theirs)) => ours.merge(theirs, pairs),
            (Self::Sum(ours), Self::Sum(theirs)) => ours.merge(theirs, pairs),
            (Self::Extreme(ours), Self::Extreme(theirs)) => ours.merge(theirs, pairs)?,
            (Self::Concat(ours), Self::Concat(theirs)) => ours.merge(theirs, pairs)?,
            _ => unreachable!("only accumulators for one aggregate are merged"),
        }
        Ok(())
    }

    /// The results of some groups.
    fn results(&self, groups: Range<usize>) -> Vector {
        each!(self, it => it.results(groups))
    }

    /// The memory that it holds.
    fn bytes(&self) -> usize {
        each!(self, it => it.bytes())
    }

    fn has_text(&self) -> bool {
        matches!(self, Self::Extreme(_) | Self::Concat(_))
    }

    /// About how much text a group's result has.
    fn text_bytes(&self, group: usize) -> usize {
        match self {
            Self::Count(_) | Self::Sum(_) => 0,
            Self::Extreme(it) => it.text_bytes(group),
            Self::Concat(it) => it.text_bytes(group),
        }
    }
}
