//! A connected join as a join-order search sees it: its parts and their sizes.

use triplet_index::{Bucket, Role, Scan};
use triplet_statistics::{PredicateCounts, Statistics};

use crate::collapse::Link;
use crate::plan::Column;
use crate::{Constants, Graphs, Pattern, Plan, Result};

/// How many matches a pattern has.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PatternSize {
    pub(crate) rows: f64,
    /// The distinct atoms among the matches, by role.
    pub(crate) distinct: [f64; 4],
    pub(crate) predicate: Option<PredicateCounts>,
}

impl PatternSize {
    pub(crate) fn of(pattern: &Pattern, statistics: &Statistics) -> Result<Self> {
        let (totals, snapshot) = (statistics.totals(), statistics.snapshot());
        let mut rows = statistics.pattern_size(pattern.triple.map(|slot| slot.atom()))?;
        if snapshot.has_named_graphs() || pattern.is_narrowed() {
            for bucket in pattern.buckets(snapshot) {
                rows = rows.min(touched(pattern, bucket, statistics)? as u64);
            }
        }
        let predicate = pattern.atom(Role::Predicate).map(|id| statistics.predicate(id));
        let predicate = predicate.transpose()?.flatten();
        let mut distinct = match predicate {
            Some(counts) => [counts.subjects, 1, counts.objects, totals.named_graphs],
            None => [totals.subjects, totals.predicates, totals.objects, totals.named_graphs],
        };
        let mut vars = pattern.vars();
        if let (Some((role, _)), None) = (vars.next(), vars.next()) {
            distinct[role as usize] = rows;
        }
        let distinct = distinct.map(|count| count.min(rows).max(1) as f64);
        Ok(Self { rows: rows as f64, distinct, predicate })
    }

    pub(crate) fn columns(&self, pattern: &Pattern) -> Vec<Column> {
        let column =
            |(role, var)| Column { var, certain: true, distinct: self.distinct[role as usize] };
        pattern.vars().map(column).collect()
    }
}

/// How many rows a scan of `pattern` in `bucket` reads.
pub(crate) fn touched(pattern: &Pattern, bucket: Bucket, statistics: &Statistics) -> Result<f64> {
    /// With more ranges than this, every so many stand for the rest.
    const MEASURED: usize = 64;
    let scan = pattern.scan(bucket);
    let rows =
        |scan: Scan| statistics.snapshot().scan(scan).map(|cursor| cursor.remaining() as f64);
    let ranges = scan.key().and_then(|key| Some((key, pattern.ids.get(key as usize)?.ranges()?)));
    let Some((key, ranges @ [_, _, ..])) = ranges else { return Ok(rows(scan)?) };
    let (stride, mut sum) = (ranges.len().div_ceil(MEASURED), 0.0);
    for range in ranges.iter().step_by(stride) {
        let mut part = scan.clone();
        part.restrict(key, range.clone());
        sum += rows(part)? * stride as f64;
    }
    Ok(sum)
}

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
pub(crate) struct Group<'a> {
    pub(crate) patterns: &'a [Pattern],
    pub(crate) sizes: Vec<PatternSize>,
    pub(crate) others: Vec<Other>,
    /// The columns of each part.
    pub(crate) columns: Vec<Vec<Column>>,
    pub(crate) statistics: &'a Statistics,
    pub(crate) constants: &'a Constants,
    pub(crate) binder: Option<&'a Binder<'a>>,
}

impl<'a> Group<'a> {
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
        let (pattern, snapshot) = (&self.patterns[index], self.statistics.snapshot());
        let mut best = self.scan(index, bucket)?;
        for other in pattern.buckets(snapshot).filter(|&other| other != Bucket::Pos) {
            let narrows = match pattern.ids.get(other.roles()[0] as usize) {
                Some(ids) => ids.ranges().is_some(),
                None => !matches!(pattern.graphs, Graphs::Merged(_)),
            };
            if narrows {
                let scan = self.scan(index, other)?;
                best = if 2.0 * scan.cost.stream < best.cost.stream { scan } else { best };
            }
        }
        Ok(best)
    }
}
