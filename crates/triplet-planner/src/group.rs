//! A basic graph pattern as a join-order search sees it: its patterns and their sizes.

use triplet_index::{Bucket, Role, Scan};
use triplet_statistics::{PredicateCounts, Statistics};

use crate::collapse::Link;
use crate::{Constants, Graphs, Pattern, Plan, Result, Var};

/// How many matches a pattern has.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PatternSize {
    pub(crate) rows: f64,
    /// The distinct atoms among the matches, by role.
    pub(crate) distinct: [f64; 4],
    predicate: Option<PredicateCounts>,
}

impl PatternSize {
    pub(crate) fn of(pattern: &Pattern, statistics: &Statistics) -> Result<Self> {
        let (totals, snapshot) = (statistics.totals(), statistics.snapshot());
        let mut rows = statistics.pattern_size(pattern.triple.map(|slot| slot.atom()))?;
        if snapshot.has_named_graphs() || pattern.ranges != [Scan::ANY; 3] {
            rows = rows.min(snapshot.scan_narrowest(&pattern.scan(Bucket::Sop))?.remaining());
        }
        let predicate = pattern.atom(Role::Predicate).map(|id| statistics.predicate(id));
        let predicate = predicate.transpose()?.flatten();
        let mut distinct = match predicate {
            Some(counts) => [counts.subjects, 1, counts.objects, totals.named_graphs],
            None => [totals.subjects, totals.predicates, totals.objects, totals.named_graphs],
        };
        if let [(role, _)] = pattern.vars().collect::<Vec<_>>()[..] {
            distinct[role as usize] = rows;
        }
        let distinct = distinct.map(|count| count.min(rows).max(1) as f64);
        Ok(Self { rows: rows as f64, distinct, predicate })
    }
}

pub(crate) struct Group<'a> {
    pub(crate) patterns: &'a [Pattern],
    pub(crate) sizes: Vec<PatternSize>,
    pub(crate) statistics: &'a Statistics,
    pub(crate) constants: &'a Constants,
}

impl<'a> Group<'a> {
    pub(crate) fn new(
        patterns: &'a [Pattern],
        statistics: &'a Statistics,
        constants: &'a Constants,
    ) -> Result<Self> {
        let sizes = patterns.iter().map(|pattern| PatternSize::of(pattern, statistics));
        Ok(Self { patterns, sizes: sizes.collect::<Result<_>>()?, statistics, constants })
    }

    /// The rows of two patterns joined on the most selective of the variables that they share.
    pub(crate) fn pair_rows(&self, label: &[Link]) -> Result<f64> {
        label.iter().try_fold(f64::MAX, |least, link| Ok(least.min(self.link_rows(link)?)))
    }

    fn link_rows(&self, link: &Link) -> Result<f64> {
        let [left, right] = link.patterns.map(|index| &self.sizes[index]);
        let side = |end: usize| {
            let (index, role) = (link.patterns[end], link.roles[end]);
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

    /// A scan of a pattern in `bucket`, or in its graph's own rows if those are far fewer.
    pub(crate) fn scan(&self, index: usize, mut bucket: Bucket) -> Result<Plan> {
        let (pattern, snapshot) = (&self.patterns[index], self.statistics.snapshot());
        if snapshot.has_named_graphs() && !matches!(pattern.graphs, Graphs::Merged(_)) {
            let rows =
                |bucket| snapshot.scan(pattern.scan(bucket)).map(|cursor| cursor.remaining());
            if 2 * rows(Bucket::Gpso)? < rows(bucket)? {
                bucket = Bucket::Gpso;
            }
        }
        let size = &self.sizes[index];
        let distinct = |role: Role, _: Var| size.distinct[role as usize];
        Ok(Plan::scan(pattern.clone(), bucket, size.rows, distinct))
    }
}
