//! The matches of one pattern.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_index::{Bucket, Cursor, Scan};
use triplet_planner::{IdSet, Pattern, Plan};

use super::Operator;
use crate::batch::{MOST_BARE_ROWS, select};
use crate::context::Context;
use crate::key_filter::KeyFilter;
use crate::prepare::Demand;
use crate::source::{Source, part_rows};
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

struct Scanner {
    cursor: Cursor,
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

pub(crate) fn prepare(
    plan: &Plan,
    pattern: &Pattern,
    bucket: Bucket,
    demand: &Demand,
    context: &Arc<Context>,
) -> Result<Source> {
    let mut scan = scan_for(plan, pattern, bucket);
    let key = scan.key();
    let key_var = key.and_then(|role| pattern.var(role));
    let mut tests = Vec::new();
    for (var, filter) in &demand.filters {
        if let Some(place) = plan.place(*var) {
            let is_key = key_var == Some(*var);
            scan.restrict(key.filter(|_| is_key).unwrap_or(scan.output[place]), filter.range());
            tests.push(Test { place, filter: Arc::clone(filter), is_key, tested: 0, passed: 0 });
        }
    }
    let whole = context.snapshot.scan(scan.clone())?;
    let parts = match demand.is_total {
        true => whole.split(part_rows(whole.remaining(), context))?,
        false => vec![Scan::ANY],
    };
    let can_seek = key_var.is_some() && key_var == plan.order.first().copied();
    let keys = key.and_then(|role| pattern.ids.get(role as usize)).cloned().unwrap_or_default();
    let (width, context) = (plan.columns.len(), Arc::clone(context));
    Ok(Source::parts(parts.len(), move |part| {
        let cursor = match part.zip(key).filter(|_| parts.len() > 1) {
            Some((part, key)) => {
                let mut scan = scan.clone();
                scan.restrict(key, parts[part].clone());
                context.snapshot.scan(scan)?
            }
            None => whole.clone(),
        };
        let (tests, kept, context) = (tests.clone(), Vec::new(), Arc::clone(&context));
        let keys = keys.clone();
        Ok(Box::new(Scanner {
            cursor,
            width,
            can_seek,
            tests,
            keys,
            read: FIRST_READ,
            kept,
            context,
        }))
    }))
}

impl Scanner {
    fn skip_to(&mut self, key: Id) -> Result<()> {
        let before = self.cursor.remaining();
        self.cursor.seek(key)?;
        // A seek costs about as much as reading a block, so short gaps are better read through.
        if before - self.cursor.remaining() > 64 {
            self.read = FIRST_READ.max(self.read / 8);
        }
        Ok(())
    }

    /// Skips the gap between two ranges of keys, if the cursor is in one.
    fn skip_gap(&mut self) -> Result<()> {
        let Some(ranges @ [_, _, ..]) = self.keys.ranges() else { return Ok(()) };
        let Some(key) = self.cursor.key_ahead(0)? else { return Ok(()) };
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
            (test.tested, test.passed) = (test.tested + out.len, test.passed + self.kept.len());
            out.keep(&self.kept);
        }
        // A filter that passes nearly everything costs more than it saves.
        self.tests.retain(|test| test.tested < 1 << 14 || test.passed < test.tested / 8 * 7);
        if resume.is_none() { Ok(()) } else { self.skip_to(resume) }
    }
}

impl Operator for Scanner {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        out.reset(self.width);
        if self.width == 0 && self.cursor.is_exact() {
            self.context.check()?;
            out.len = self.cursor.remaining().min(MOST_BARE_ROWS as u64) as usize;
            self.cursor.skip(out.len as u64);
        }
        while out.len == 0 && self.cursor.remaining() > 0 {
            self.context.check()?;
            self.skip_gap()?;
            let (before, limit) =
                (self.cursor.rows_read(), self.read.min(self.context.batch_rows()));
            out.len = self.cursor.read(limit, &mut out.columns)?;
            self.context.count_read(self.cursor.rows_read() - before);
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
