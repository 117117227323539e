//! `DISTINCT`, which keeps the first of equal rows, in their order.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::Plan;

use super::project::arrange;
use super::{Boxed, Operator};
use crate::batch::select;
use crate::context::Context;
use crate::key_table::KeyTable;
use crate::memory::Reservation;
use crate::prepare::{Demand, prepare_input};
use crate::sorter::{Key, Sorter};
use crate::source::Source;
use crate::{Batch, Result};

pub(crate) fn prepare(plan: &Plan, demand: &Demand, context: &Arc<Context>) -> Result<Source> {
    let (inner, source) = (&plan.inputs[0], prepare_input(plan, demand, context)?);
    let width = inner.columns.len();
    let source = if width > 0 && inner.order.len() == width && inner.is_split_by_key() {
        source.map(move |input| Ok(Adjacent::boxed(input, width)))?
    } else if inner.order.len() == width {
        Source::Once(Adjacent::boxed(source.stream(context)?, width))
    } else {
        let seen = Some((KeyTable::new(width, context), context.memory.reserve("DISTINCT")));
        let (input, context) = (source.stream(context)?, Arc::clone(context));
        Source::Once(Box::new(Hashed {
            input,
            seen,
            width,
            numbers: Vec::new(),
            kept: Vec::new(),
            context,
        }))
    };
    arrange(source, inner.vars(), plan)
}

/// For rows that are sorted by the columns that count, which are the first `width`.
struct Adjacent {
    input: Boxed,
    width: usize,
    last: Option<Vec<Id>>,
    kept: Vec<u32>,
}

impl Adjacent {
    fn boxed(input: Boxed, width: usize) -> Boxed {
        Box::new(Self { input, width, last: None, kept: Vec::new() })
    }
}

impl Operator for Adjacent {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        // Rows without columns are all the same.
        while (self.width > 0 || self.last.is_none()) && self.input.next(out)? {
            let first_is_new = self
                .last
                .as_ref()
                .is_none_or(|last| !out.row(0).take(self.width).eq(last.iter().copied()));
            select(0..out.len, &mut self.kept, |row| match row {
                0 => first_is_new,
                _ => out.columns[..self.width].iter().any(|column| column[row] != column[row - 1]),
            });
            self.last = Some(out.row(out.len - 1).take(self.width).collect());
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
    /// The rows given so far. Without it, `input` has only new rows, and each once.
    seen: Option<(KeyTable, Reservation)>,
    width: usize,
    numbers: Vec<u32>,
    kept: Vec<u32>,
    context: Arc<Context>,
}

impl Hashed {
    /// Numbers the remaining rows that have not been `seen`, sorts them to drop the repeats, and
    /// sorts those that are left back by number.
    fn spill(&mut self, seen: (KeyTable, Reservation)) -> Result<()> {
        let (width, context) = (self.width, &self.context);
        let mut sorter = Sorter::new(width + 1, Key::ids(0..=width), None, context);
        let (mut batch, mut count) = (Batch::default(), 0);
        while self.input.next(&mut batch)? {
            let columns = batch.slices(0..batch.len);
            select(0..batch.len, &mut self.kept, |row| seen.0.find(&columns, row).is_none());
            batch.keep(&self.kept);
            batch.columns.push((count..count + batch.len as u64).map(Id).collect());
            count += batch.len as u64;
            sorter.push(&batch)?;
        }
        drop(seen);
        let firsts = Source::Once(Adjacent::boxed(sorter.finish()?, width));
        self.input = Sorter::by_ids(firsts, width + 1, &[width], context)?;
        Ok(())
    }
}

impl Operator for Hashed {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        loop {
            if let Some(seen) =
                self.seen.take_if(|(seen, memory)| seen.len() > 0 && !memory.fits(seen.bytes()))
            {
                self.spill(seen)?;
            }
            if !self.input.next(out)? {
                return Ok(false);
            }
            out.columns.truncate(self.width);
            let Some((seen, _)) = &mut self.seen else { return Ok(true) };
            let mut fresh = seen.len() as u32;
            seen.make_room(out.len, &self.context)?;
            seen.insert(&out.slices(0..out.len), out.len, &mut self.numbers);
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
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        self.input.seek(key)
    }
}
