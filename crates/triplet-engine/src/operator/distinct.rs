//! `DISTINCT`, which keeps the first of equal rows.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::Plan;

use super::project::arrange;
use super::{Boxed, Operator};
use crate::batch::select;
use crate::context::Context;
use crate::key_table::KeyTable;
use crate::memory::Reservation;
use crate::prepare::{self, Demand};
use crate::source::Source;
use crate::{Batch, Result};

pub(crate) fn prepare(plan: &Plan, demand: &Demand, context: &Arc<Context>) -> Result<Source> {
    let inner = &plan.inputs[0];
    let input = prepare::prepare(inner, &demand.of(inner), context)?.stream(context)?;
    let distinct: Boxed = match inner.order.len() == inner.columns.len() {
        true => Box::new(Adjacent { input, last: None, kept: Vec::new() }),
        false => Box::new(Hashed {
            input,
            seen: KeyTable::new(inner.columns.len(), context),
            memory: context.memory.reserve("DISTINCT"),
            numbers: Vec::new(),
            kept: Vec::new(),
        }),
    };
    arrange(Source::Once(distinct), inner.vars(), plan)
}

/// For rows that are sorted by all their columns.
struct Adjacent {
    input: Boxed,
    last: Option<Vec<Id>>,
    kept: Vec<u32>,
}

impl Operator for Adjacent {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        // Rows without columns are all the same.
        while !self.last.as_ref().is_some_and(Vec::is_empty) && self.input.next(out)? {
            let row = |row: usize| out.columns.iter().map(move |column| column[row]);
            let first_is_new =
                self.last.as_ref().is_none_or(|last| !row(0).eq(last.iter().copied()));
            select(0..out.len, &mut self.kept, |at| match at {
                0 => first_is_new,
                _ => out.columns.iter().any(|column| column[at] != column[at - 1]),
            });
            self.last = Some(row(out.len - 1).collect());
            out.keep(&self.kept);
            if out.len > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        self.input.seek(key)
    }
}

struct Hashed {
    input: Boxed,
    seen: KeyTable,
    memory: Reservation,
    numbers: Vec<u32>,
    kept: Vec<u32>,
}

impl Operator for Hashed {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        while self.input.next(out)? {
            let mut fresh = self.seen.len() as u32;
            let columns: Vec<&[Id]> = out.columns.iter().map(Vec::as_slice).collect();
            self.seen.insert(&columns, out.len, &mut self.numbers);
            self.memory.require(self.seen.bytes())?;
            select(0..out.len, &mut self.kept, |row| {
                let is_new = self.numbers[row] == fresh;
                fresh += u32::from(is_new);
                is_new
            });
            out.keep(&self.kept);
            if out.len > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        self.input.seek(key)
    }
}
