//! Vectorised expressions: each node of a tree works out a typed [`Vector`] for many rows at once.
//!
//! An expression is compiled once, and each thread has a clone of the tree, so no node takes a lock.

mod arithmetic;
mod by_section;
mod comparison;
mod compile;
mod conditional;
mod connective;
mod constant_set;
mod decode;
mod function;
mod leaf;
mod node;
mod operand;
mod per_pattern;
mod per_term;
mod range_test;
mod sweep;
mod weigh;

use std::ops::Range;
use std::sync::Arc;

use triplet_planner::Var;
use triplet_planner::expression::Expr;

pub(crate) use self::arithmetic::apply as on_small_numbers;
pub(crate) use self::decode::Form;
use self::node::{Fault, Outcome, Rows, most_text};
use self::operand::Operand;
use crate::context::Context;
use crate::vector::Vector;
use crate::{Batch, Result};

/// One expression, for batches with given columns, on one thread.
#[derive(Clone)]
pub(crate) struct Evaluator {
    root: Operand,
    /// How many rows are tried at once. It shrinks while their text is too much to hold.
    stride: usize,
    /// The numbers from 0.
    every: Vec<u32>,
    context: Arc<Context>,
}

impl Evaluator {
    pub(crate) fn new(expr: &Expr, columns: &[Var], context: &Arc<Context>) -> Result<Self> {
        Ok(Self {
            root: compile::compile(expr, columns, context)?,
            stride: context.batch_rows(),
            every: Vec::new(),
            context: Arc::clone(context),
        })
    }

    /// Does `work` for some rows from `first` on, and says for which.
    fn on_prefix<T>(
        &mut self,
        batch: &Batch,
        first: usize,
        mut work: impl FnMut(&mut Operand, Rows<'_>) -> Outcome<T>,
    ) -> Result<(Range<usize>, T)> {
        let context = &*self.context;
        self.every.extend(self.every.len() as u32..batch.len as u32);
        let mut growth = 1 + self.stride / 8;
        loop {
            context.check()?;
            let some = first..batch.len.min(first + self.stride);
            let most_text = if some.len() > 1 { most_text(context) } else { usize::MAX };
            let rows = Rows { context, batch, selection: &self.every[some.clone()], most_text };
            match work(&mut self.root, rows) {
                Ok(outcome) => {
                    self.stride = context.batch_rows().min(self.stride + growth);
                    return Ok((some, outcome));
                }
                Err(Fault::Engine(error)) => return Err(*error),
                Err(_) => self.stride = some.len().div_ceil(4),
            }
            growth = 0;
        }
    }

    /// The values of at least one row from `first` on, and which rows those are.
    pub(crate) fn evaluate(
        &mut self,
        batch: &Batch,
        first: usize,
        form: Form,
    ) -> Result<(Range<usize>, Vector)> {
        self.on_prefix(batch, first, |root, rows| root.evaluate(rows, form))
    }

    /// Sets `passed` to the rows whose effective boolean value is true.
    pub(crate) fn select(&mut self, batch: &Batch, passed: &mut Vec<u32>) -> Result<()> {
        passed.clear();
        let mut first = 0;
        while first < batch.len {
            let (some, kept) =
                self.on_prefix(batch, first, |root, rows| root.select(rows, true))?;
            if first == 0 {
                *passed = kept
            } else {
                passed.extend(kept)
            }
            first = some.end;
        }
        Ok(())
    }
}
