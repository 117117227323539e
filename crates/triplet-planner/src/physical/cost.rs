//! What a plan is expected to cost, in about nanoseconds of one core.

use super::{Method, Plan, Step};

/// A plan that costs more than this is worth much planning.
pub(crate) const DEAR: f64 = 1e6;
/// The price of a seek in something that cannot.
const NO_SEEK: f64 = 1e12;
/// Making one row of a join from a pair.
const PAIR: f64 = 3.0;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Cost {
    /// Paid before the first row.
    pub(crate) setup: f64,
    /// Paid row by row, so that `LIMIT` and seeking save their share of it.
    pub(crate) stream: f64,
    /// Paid to skip ahead to a key.
    pub(crate) seek: f64,
}

/// One input of a join.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Side {
    pub(crate) cost: Cost,
    pub(crate) rows: f64,
    /// The distinct keys among the rows.
    pub(crate) keys: f64,
    /// Whether the rows ascend by the first key.
    pub(crate) is_sorted: bool,
}

impl Side {
    /// One row with no columns.
    pub(crate) const UNIT: Self = Self {
        cost: Cost { setup: 100.0, stream: 0.0, seek: NO_SEEK },
        rows: 1.0,
        keys: 1.0,
        is_sorted: false,
    };

    /// The cost of reading its rows at `each` more, when only `wanted` keys are sought.
    fn sought(self, wanted: f64, each: f64) -> f64 {
        let all = self.cost.stream + each * self.rows;
        if self.is_sorted {
            all.min(wanted * (self.cost.seek + all / self.keys.max(1.0)))
        } else {
            all
        }
    }

    /// The cost of finding the rows of each of its own in an index, at `search` for each key.
    fn lookups(self, search: f64) -> f64 {
        if self.is_sorted { search * self.keys + 5.0 * self.rows } else { search * self.rows }
    }
}

impl Cost {
    pub(crate) fn total(self) -> f64 {
        self.setup + self.stream
    }

    /// The cost of this share of the rows.
    pub(crate) fn of_share(self, share: f64) -> f64 {
        self.setup + self.stream * share
    }

    pub(crate) fn of_rows(rows: f64) -> Self {
        Self { setup: 100.0, stream: rows, seek: NO_SEEK }
    }

    /// For an operator that takes all of its input, at `each` a row, before it gives any.
    pub(crate) fn blocking(self, rows: f64, each: f64) -> Self {
        Self { setup: self.total() + rows * each, stream: 0.0, seek: NO_SEEK }
    }

    pub(crate) fn scan(touched: f64, rows: f64) -> Self {
        Self { setup: 800.0, stream: 0.8 * touched + 1.2 * rows, seek: 200.0 }
    }

    pub(crate) fn merge(left: Side, right: Side, pairs: f64) -> Self {
        Self {
            setup: left.cost.setup + right.cost.setup + 300.0,
            stream: left.cost.stream
                + 4.0 * left.rows
                + right.sought(left.keys, 2.0)
                + PAIR * pairs,
            seek: left.cost.seek + right.cost.seek,
        }
    }

    /// With `filters`, the probe's scan skips the keys that the table lacks.
    pub(crate) fn hash(probe: Side, build: Side, keys: usize, filters: bool, pairs: f64) -> Self {
        // A table is built on one core, and a large one is beyond its cache.
        let misses = (build.rows / 100_000.0).min(1.0);
        let (insert, find) = match keys {
            0 | 1 if build.is_sorted => (12.0, 4.0),
            0 | 1 => (20.0 + 15.0 * misses, 4.0),
            2 => (25.0 + 25.0 * misses, 10.0 + 12.0 * misses),
            _ => (50.0 + 30.0 * misses, 15.0 + 40.0 * misses),
        };
        let found = if probe.is_sorted { 0.0 } else { 8.0 * misses * pairs.min(probe.rows) };
        Self {
            setup: probe.cost.setup + build.cost.total() + insert * build.rows + 5000.0,
            stream: probe.sought(if filters { build.keys } else { NO_SEEK }, find)
                + found
                + PAIR * pairs,
            seek: probe.cost.seek,
        }
    }

    /// For one search through `levels` roles, the first among `span` rows. Keys that ascend share
    /// the way, and find most of it in the processor's cache.
    pub(crate) fn search(span: f64, keys: f64, is_sorted: bool, levels: f64) -> f64 {
        let misses = (keys / 5000.0).min(1.0);
        let (first, gap) = match is_sorted {
            true => (40.0, span / keys.max(1.0)),
            false => (60.0 + if span > 0.0 { 0.0 } else { 220.0 * misses }, span),
        };
        first + 30.0 * levels + 22.0 * (1.0 + gap / 64.0).log2()
    }

    /// For a lookup join that pays `search` for each key and reads `touched` rows in all.
    pub(crate) fn lookup(left: Side, search: f64, touched: f64, pairs: f64) -> Self {
        Self {
            setup: left.cost.setup + 800.0,
            stream: left.cost.stream + left.lookups(search) + 2.0 * touched + PAIR * pairs,
            seek: left.cost.seek + 100.0,
        }
    }

    /// For an intersection of so many `legs`, the shortest of which has `shortest` rows each time.
    pub(crate) fn intersection(
        left: Side,
        legs: f64,
        search: f64,
        shortest: f64,
        pairs: f64,
    ) -> Self {
        let mut cost =
            Self::lookup(left, search, 30.0 * (2.0 * left.rows * shortest + legs * pairs), pairs);
        cost.setup += 800.0 * (legs - 1.0);
        cost
    }

    /// With so many more rows made by a join.
    pub(crate) fn with_pairs(self, pairs: f64) -> Self {
        Self { stream: self.stream + PAIR * pairs, ..self }
    }

    /// What a band join adds to a hash join, if its first band leaves so many `candidates`.
    pub(crate) fn banded(mut self, left: Side, right: Side, candidates: f64) -> Self {
        self.setup += 80.0 * right.rows;
        self.stream += 80.0 * left.rows + candidates;
        self
    }

    /// For a bind join whose right input costs `right` for all the left rows.
    pub(crate) fn bind(left: Side, right: f64, pairs: f64) -> Self {
        let stream = left.cost.stream + 5.0 * left.rows + right + 2.0 * PAIR * pairs;
        Self { setup: left.cost.setup + 3000.0, stream, seek: NO_SEEK }
    }
}

impl Plan {
    /// What this walk costs from so many starts. Past a point they share a condensed graph.
    pub(crate) fn cost_of_walks(&self, starts: f64) -> f64 {
        let edges = if let Step::Walk(walk) = &self.step { walk.condense_after } else { None };
        let shared = edges.map_or(f64::INFINITY, |edges| 300.0 * edges as f64 + 150.0 * starts);
        (starts * self.cost.stream).min(shared)
    }

    /// Whether it is dear, and one of its joins makes far more rows than any of its sources has.
    pub(crate) fn fans_out(&self) -> bool {
        let mut read = 0.0_f64;
        let mut made = 0.0_f64;
        let mut open = vec![self];
        while let Some(plan) = open.pop().filter(|_| self.cost.total() > DEAR) {
            let mut sources = &plan.inputs[..];
            match &plan.step {
                Step::Join(join) => {
                    made = made.max(plan.rows).max(plan.most_rows);
                    if matches!(join.method, Method::Lookup | Method::Intersect(_)) {
                        sources = &sources[..1];
                    }
                }
                Step::MultiwayJoin(_) => made = made.max(plan.rows),
                step if step.grouping().is_some() || sources.is_empty() => {
                    read = read.max(plan.rows);
                    sources = &[];
                }
                _ => {}
            }
            open.extend(sources);
        }
        made > 2.0 * read
    }
}
