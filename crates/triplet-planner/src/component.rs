//! A connected component of a join as a join-order search sees it: its parts and their sizes.

use triplet_index::{Bucket, Role};
use triplet_statistics::Statistics;

use crate::cardinality::{PatternSize, touched};
use crate::collapse::Link;
use crate::physical::Column;
use crate::{Constants, Pattern, Plan, Result};

/// A part of a join that is not a triple pattern.
#[derive(Debug, Clone)]
pub(crate) struct Other {
    /// How it is answered on its own.
    pub(crate) plan: Plan,
    pub(crate) probe: Probe,
}

/// How a part can be answered for given rows, rather than on its own.
#[derive(Debug, Clone)]
pub(crate) enum Probe {
    Never,
    /// By walking from either end.
    Walk(Box<[Plan; 2]>),
    /// By a bind join, whose right input has so many leaves.
    Bind(f64),
}

/// Makes the bind join of a plan with the part at a place among a group's others.
pub(crate) type Binder<'a> = dyn Fn(Plan, usize) -> Result<Plan> + 'a;

/// The parts are numbered with the patterns first and the others after them.
pub(crate) struct Component<'a> {
    pub(crate) patterns: &'a [Pattern],
    pub(crate) sizes: Vec<PatternSize>,
    pub(crate) others: Vec<Other>,
    /// The columns of each part.
    pub(crate) columns: Vec<Vec<Column>>,
    pub(crate) statistics: &'a Statistics,
    pub(crate) constants: &'a Constants,
    pub(crate) binder: Option<&'a Binder<'a>>,
}

impl<'a> Component<'a> {
    pub(crate) fn new(
        patterns: &'a [Pattern],
        others: Vec<Other>,
        statistics: &'a Statistics,
        constants: &'a Constants,
    ) -> Result<Self> {
        let sizes = patterns.iter().map(|pattern| PatternSize::of(pattern, statistics));
        let sizes: Vec<_> = sizes.collect::<Result<_>>()?;
        let columns = sizes.iter().zip(patterns).map(|(size, pattern)| size.columns(pattern));
        let columns =
            columns.chain(others.iter().map(|other| other.plan.columns.clone())).collect();
        Ok(Self { patterns, sizes, others, columns, statistics, constants, binder: None })
    }

    pub(crate) fn len(&self) -> usize {
        self.columns.len()
    }

    pub(crate) fn other(&self, part: usize) -> Option<&Other> {
        self.others.get(part.checked_sub(self.patterns.len())?)
    }

    /// The rows of a part on its own.
    pub(crate) fn rows(&self, part: usize) -> f64 {
        self.other(part).map_or_else(|| self.sizes[part].rows, |other| other.plan.rows)
    }

    /// The rows of two patterns joined on the most selective of the variables that they share.
    pub(crate) fn pair_rows(&self, label: &[Link]) -> Result<f64> {
        label.iter().try_fold(f64::MAX, |least, link| Ok(least.min(self.link_rows(link)?)))
    }

    /// The rows of the two predicates' join, scaled by the share of its triples that each matches.
    pub(crate) fn link_rows(&self, link: &Link) -> Result<f64> {
        let [left, right] = link.patterns.map(|index| &self.sizes[index]);
        let side = |end: usize| {
            let index = link.patterns[end];
            let role = link.roles[end];
            let predicate = self.patterns[index].atom(Role::Predicate)?;
            let share = self.sizes[index].rows / self.sizes[index].predicate?.triples as f64;
            matches!(role, Role::Subject | Role::Object).then_some(((predicate, role), share))
        };
        Ok(match (side(0), side(1)) {
            (Some((a, share_a)), Some((b, share_b))) => {
                self.statistics.join_size(a, b)? * share_a * share_b
            }
            _ => {
                let [here, there] = link.roles.map(|role| role as usize);
                left.rows * right.rows / left.distinct[here].max(right.distinct[there])
            }
        })
    }

    pub(crate) fn scan(&self, index: usize, bucket: Bucket) -> Result<Plan> {
        let pattern = &self.patterns[index];
        Ok(Plan::scan(
            pattern,
            bucket,
            &self.sizes[index],
            touched(pattern, bucket, self.statistics)?,
        ))
    }

    /// A scan in `bucket`, unless the pattern's graph or a filter's range of ids leaves far fewer
    /// rows in another of the TripleT index's buckets.
    pub(crate) fn scan_seeded(&self, index: usize, bucket: Bucket) -> Result<Plan> {
        let pattern = &self.patterns[index];
        let snapshot = self.statistics.snapshot();
        let mut best = self.scan(index, bucket)?;
        for other in pattern.buckets(snapshot).filter(|&other| other != Bucket::Pos) {
            let narrows = match pattern.ids.get(other.roles()[0] as usize) {
                Some(ids) => ids.ranges().is_some(),
                None => pattern.slot(Role::Graph).is_some(),
            };
            if narrows {
                let scan = self.scan(index, other)?;
                best = if 2.0 * scan.cost.stream < best.cost.stream { scan } else { best };
            }
        }
        Ok(best)
    }
}
