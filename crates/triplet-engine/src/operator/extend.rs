//! `BIND`, and the expressions of `SELECT`.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::physical::Identity;

use crate::batch::select;
use crate::context::Context;
use crate::expression::{Evaluator, Form};
use crate::intern::Interner;
use crate::pipeline::{Chain, Morsel, Operator, Pipeline, Stream};
use crate::{Batch, Result};

/// Adds a column of values, or fills in the one at `place`.
pub(crate) fn extend(
    input: Pipeline,
    value: Evaluator,
    identity: Identity,
    place: Option<usize>,
    context: &Arc<Context>,
) -> Pipeline {
    let context = Arc::clone(context);
    input.then(move |input| {
        Ok(Box::new(Extend {
            input,
            value: value.clone(),
            interner: Interner::new(identity),
            place,
            held: Batch::default(),
            row: 0,
            kept: Vec::new(),
            context: Arc::clone(&context),
        }))
    })
}

struct Extend {
    input: Chain,
    value: Evaluator,
    interner: Interner,
    place: Option<usize>,
    /// A batch whose values are too long to be held at once, and its first row that has none yet.
    held: Batch,
    row: usize,
    kept: Vec<u32>,
    context: Arc<Context>,
}

impl Extend {
    /// Overwrites `out` with the next rows of the input, and gives their values.
    fn advance(&mut self, out: &mut Batch) -> Result<Option<Vec<Id>>> {
        let values = if self.row < self.held.len {
            let (rows, values) = self.value.evaluate(&self.held, self.row, Form::Raw)?;
            self.row = rows.end;
            out.truncate(0);
            out.append(&self.held, rows);
            values
        } else if self.input.next(out)? {
            let (rows, values) = self.value.evaluate(out, 0, Form::Raw)?;
            self.held = if rows.end < out.len { out.clone() } else { Batch::default() };
            self.row = rows.end;
            out.truncate(rows.end);
            values
        } else {
            return Ok(None);
        };
        self.interner.ids(values, out.len, &mut out.computed, &self.context).map(Some)
    }
}

impl Stream for Extend {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        while let Some(values) = self.advance(out)? {
            let Some(place) = self.place else {
                out.columns.push(values);
                return Ok(true);
            };
            select(0..out.len, &mut self.kept, |row| {
                let old = &mut out.columns[place][row];
                let new = values[row];
                *old = if old.is_none() { new } else { *old };
                *old == new || new.is_none()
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

impl Operator for Extend {
    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.held.truncate(0);
        self.input.start(morsel)
    }
}
