//! The matches of one pattern.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_index::{Bucket, Cursor, Scan};
use triplet_planner::physical::Partitioning;
use triplet_planner::{IdSet, Pattern, Plan, Var};

use crate::batch::{MOST_BARE_ROWS, select};
use crate::context::Context;
use crate::hash_table::KeyFilter;
use crate::pipeline::{Morsel, Operator, Pipeline, Stream};
use crate::{Batch, Result};

/// The rows read at first, and after a seek that skipped many. It doubles with each read.
const FIRST_READ: usize = 16;

/// A filter on one output column, and how it has fared.
#[derive(Clone)]
struct Test {
    place: usize,
    filter: Arc<KeyFilter>,
    /// Whether the rows ascend by this column, so that the gaps in the filter can be skipped.
    is_key: bool,
    tested: usize,
    passed: usize,
}

/// A cursor that reads ascending ranges of its rows.
#[derive(Clone)]
pub(super) struct MorselCursor {
    pub(super) cursor: Cursor,
    len: u64,
    /// The row at which the morsel ends.
    end: u64,
    /// Whether the ends of a morsel move on to the next change of key.
    keeps_keys_whole: bool,
    /// Finds those changes, and stands at the last that it found.
    scout: Option<Box<Cursor>>,
}

impl MorselCursor {
    pub(super) fn new(cursor: Cursor, keeps_keys_whole: bool) -> Self {
        Self { len: cursor.remaining(), cursor, end: 0, keeps_keys_whole, scout: None }
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    /// How many rows of the morsel are unread.
    #[inline]
    pub(super) fn left(&self) -> u64 {
        self.cursor.remaining().saturating_sub(self.len - self.end)
    }

    /// Rows that a seek has passed stay passed.
    pub(super) fn start(&mut self, morsel: &Morsel) -> Result<()> {
        let rows = morsel.rows(self.len);
        let start = self.boundary(rows.start)?;
        self.end = self.boundary(rows.end)?;
        self.cursor.skip(self.cursor.remaining().saturating_sub(self.len - start));
        Ok(())
    }

    /// The first row from `row` on at which a morsel may begin.
    fn boundary(&mut self, row: u64) -> Result<u64> {
        if !self.keeps_keys_whole || row == 0 || row == self.len {
            return Ok(row);
        }
        let scout = self.scout.get_or_insert_with(|| Box::new(self.cursor.clone()));
        if let Some(between) = (row - 1).checked_sub(self.len - scout.remaining()) {
            scout.skip(between);
            match scout.key_ahead(0)? {
                Some(key) => scout.seek(key.next())?,
                None => scout.skip(u64::MAX),
            }
        }
        Ok(self.len - scout.remaining())
    }
}

#[derive(Clone)]
struct Scanner {
    rows: MorselCursor,
    width: usize,
    /// Whether the cursor's key is the plan's first sort variable.
    can_seek: bool,
    tests: Vec<Test>,
    /// The keys that a filter above can let through.
    keys: IdSet,
    read: usize,
    kept: Vec<u32>,
    context: Arc<Context>,
}

/// The scan of `pattern` that gives the columns of `plan`.
pub(crate) fn scan_for(plan: &Plan, pattern: &Pattern, bucket: Bucket) -> Scan {
    let output = plan.vars().filter_map(|var| pattern.role_of(var)).collect();
    Scan { output, ..pattern.scan(bucket) }
}

/// It may leave out the rows whose variable is outside one of the `filters`.
pub(crate) fn scan(
    plan: &Plan,
    pattern: &Pattern,
    bucket: Bucket,
    filters: &[(Var, Arc<KeyFilter>)],
    context: &Arc<Context>,
) -> Result<Pipeline> {
    let mut scan = scan_for(plan, pattern, bucket);
    let key = scan.key();
    let key_var = key.and_then(|role| pattern.var(role));
    let mut tests = Vec::new();
    for (var, filter) in filters {
        if let Some(place) = plan.place(*var) {
            let is_key = key_var == Some(*var);
            scan.restrict(key.filter(|_| is_key).unwrap_or(scan.output[place]), filter.range());
            tests.push(Test { place, filter: Arc::clone(filter), is_key, tested: 0, passed: 0 });
        }
    }
    let scanner = Scanner {
        rows: MorselCursor::new(
            context.snapshot.scan(scan)?,
            plan.partitioning == Partitioning::Keys,
        ),
        width: plan.columns.len(),
        can_seek: key_var.is_some() && key_var == plan.order.first().copied(),
        tests,
        keys: key.and_then(|role| pattern.ids.get(role as usize)).cloned().unwrap_or_default(),
        read: FIRST_READ,
        kept: Vec::new(),
        context: Arc::clone(context),
    };
    Ok(Pipeline::of_rows(scanner.rows.len, context, move || Ok(Box::new(scanner.clone()))))
}

impl Scanner {
    fn skip_to(&mut self, key: Id) -> Result<()> {
        let before = self.rows.cursor.remaining();
        self.rows.cursor.seek(key)?;
        // A seek costs about as much as reading a block, so short gaps are better read through.
        if before - self.rows.cursor.remaining() > 64 {
            self.read = FIRST_READ.max(self.read / 8);
        }
        Ok(())
    }

    /// Skips the gap between two ranges of keys, if the cursor is in one.
    fn skip_gap(&mut self) -> Result<()> {
        let Some(ranges @ [_, _, ..]) = self.keys.ranges() else { return Ok(()) };
        let Some(key) = self.rows.cursor.key_ahead(0)? else { return Ok(()) };
        let next = ranges.get(ranges.partition_point(|range| range.end <= key));
        self.skip_to(next.map_or(Id::MAX, |range| range.start))
    }

    fn apply_tests(&mut self, out: &mut Batch) -> Result<()> {
        let mut resume = Id::NONE;
        for test in &mut self.tests {
            let column = &out.columns[test.place];
            if let Some(&last) = column.last().filter(|_| test.is_key) {
                resume = resume.max(test.filter.next_from(last));
            }
            select(0..out.len, &mut self.kept, |row| test.filter.may_hold(column[row]));
            test.tested += out.len;
            test.passed += self.kept.len();
            out.keep(&self.kept);
        }
        // A filter that passes nearly everything costs more than it saves.
        self.tests.retain(|test| test.tested < 1 << 14 || test.passed < test.tested / 8 * 7);
        if resume.is_none() { Ok(()) } else { self.skip_to(resume) }
    }
}

impl Stream for Scanner {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        out.reset(self.width);
        if self.width == 0 && self.rows.cursor.is_exact() {
            self.context.check()?;
            out.len = self.rows.left().min(MOST_BARE_ROWS as u64) as usize;
            self.rows.cursor.skip(out.len as u64);
        }
        while out.len == 0 && self.rows.left() > 0 {
            self.context.check()?;
            self.skip_gap()?;
            let before = self.rows.cursor.rows_read();
            let limit = self.read.min(self.context.batch_rows());
            let count = self.rows.left().min(limit as u64) as usize;
            out.len = self.rows.cursor.read(count, &mut out.columns)?;
            self.context.count_read(self.rows.cursor.rows_read() - before);
            self.read = 2 * limit;
            if !self.tests.is_empty() {
                self.apply_tests(out)?;
            }
        }
        Ok(out.len > 0)
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        if self.can_seek { self.skip_to(key) } else { Ok(()) }
    }
}

impl Operator for Scanner {
    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.rows.start(&morsel)
    }
}
