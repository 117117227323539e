//! The choices that a search made, recorded as it goes.

use triplet_dictionary::Id;
use triplet_index::Bucket;

use crate::group::Group;
use crate::plan::{Join, Step};
use crate::{Pattern, Plan};

/// How one basic graph pattern was planned.
#[derive(Debug)]
pub(crate) struct Trace {
    pub(super) patterns: Vec<(Pattern, f64)>,
    /// The nodes of the collapse that make the join graph.
    pub(crate) seeds: Vec<usize>,
    pub(crate) decisions: Vec<Decision>,
}

impl Trace {
    pub(crate) fn of(group: &Group<'_>) -> Self {
        let patterns = group.patterns.iter().cloned().zip(group.sizes.iter().map(|size| size.rows));
        Self { patterns: patterns.collect(), seeds: Vec::new(), decisions: Vec::new() }
    }
}

#[derive(Debug)]
pub(crate) struct Decision {
    pub(crate) choice: Choice,
    /// How many options there were.
    pub(crate) options: usize,
    /// The rules that removed options, each with how many it left.
    pub(crate) filters: Vec<(String, usize)>,
}

#[derive(Debug)]
pub(crate) enum Choice {
    Seed { pattern: usize, atom: Option<Id> },
    Scan { pattern: usize, bucket: Option<Bucket> },
    Join { patterns: [usize; 2], join: Option<Join> },
}

impl Choice {
    pub(crate) fn scan(pattern: usize, plan: &Plan) -> Self {
        let bucket = if let Step::Scan(_, bucket) = plan.step { Some(bucket) } else { None };
        Self::Scan { pattern, bucket }
    }

    pub(crate) fn join(patterns: [usize; 2], plan: &Plan) -> Self {
        let join = if let Step::Join(join) = &plan.step { Some(join.clone()) } else { None };
        Self::Join { patterns, join }
    }
}
