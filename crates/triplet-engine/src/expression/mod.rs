//! Expressions over batches.
//!
//! A tree of [`Node`]s gives an expression its meaning, a row at a time. Around it stand faster
//! ways to the same answers, each of which leaves to the tree the rows that it cannot decide:
//! tests on id ranges, loops over columns of small numbers, and memos by id.

mod beside;
mod call;
mod compile;
mod constant_set;
mod dates;
mod hashes;
mod interner;
mod lanes;
mod memo;
mod moments;
mod node;
mod numbers;
mod operators;
mod pattern;
mod predicate;
mod shortcut;
mod small_numbers;
mod strings;
mod sweep;
mod terms;
mod text;
mod text_test;

use std::sync::Arc;

pub(crate) use interner::Interner;
use lanes::Lanes;
use memo::Memo;
use node::{Node, Op, Reads, Row};
pub(crate) use pattern::Patterns;
use predicate::Predicate;
pub(crate) use sweep::Sweeps;
use triplet_dictionary::Id;
use triplet_planner::Var;
use triplet_planner::expression::Expr;

use crate::context::Context;
use crate::value::{Numeric, Value, settle};
use crate::{Batch, Result};

/// One expression, for batches with given columns, on one thread.
pub(crate) struct Evaluator {
    context: Arc<Context>,
    root: Node,
    /// Made by the first call of `select`.
    predicate: Option<Predicate>,
    lanes: Option<Lanes>,
    interner: Interner,
    /// Ids that need not be canonical, and ids that must.
    ids: [Memo<Id>; 2],
    numbers: Memo<Option<Numeric>>,
}

impl Evaluator {
    pub(crate) fn new(expr: &Expr, columns: &[Var], context: &Arc<Context>) -> Result<Self> {
        let root = compile::compile(expr, columns, context)?;
        Ok(Self {
            context: Arc::clone(context),
            lanes: Lanes::new(&root, context)?,
            root,
            predicate: None,
            interner: Interner::default(),
            ids: Default::default(),
            numbers: Memo::default(),
        })
    }

    /// The column that the expression is, if it is a plain variable that batches have.
    pub(crate) fn column(&self) -> Option<usize> {
        self.root.column()
    }

    /// Sets `rows` to those whose effective boolean value is true.
    pub(crate) fn select(&mut self, batch: &Batch, rows: &mut Vec<u32>) -> Result<()> {
        rows.clear();
        rows.extend(0..batch.len as u32);
        let predicate = match &mut self.predicate {
            Some(predicate) => predicate,
            none => none.insert(Predicate::new(&mut self.root, &self.context)?),
        };
        predicate.retain(&mut self.root, &mut Row::new(&self.context, batch), rows, true)
    }

    /// Overwrites `out` with each row's result, or [`Id::NONE`] for an expression error.
    pub(crate) fn ids(&mut self, batch: &Batch, canonical: bool, out: &mut Vec<Id>) -> Result<()> {
        let Self { context, root, interner, .. } = self;
        out.clear();
        match root.op {
            Op::Constant(id) => {
                out.resize(batch.len, id);
                return Ok(());
            }
            Op::Column(column) => {
                out.extend_from_slice(&batch.columns[column]);
                if !canonical || out.iter().all(|&id| id < triplet_planner::FIRST_LOCAL) {
                    return Ok(());
                }
            }
            _ => out.resize(batch.len, Id::NONE),
        }
        let mut rest: Vec<u32> = (0..batch.len as u32).collect();
        let row = &mut Row::new(context, batch);
        if let Some(lanes) = &mut self.lanes {
            lanes.settle(row, &mut rest, |index, number| {
                out[index] = interner.id(context, Value::Number(number), canonical)?;
                Ok(())
            })?;
        }
        let reads = root.reads;
        let compute = |row: &mut Row<'_>| match settle(root.raw(row))? {
            Some(value) => interner.id(context, value, canonical),
            None => Ok(Id::NONE),
        };
        self.ids[usize::from(canonical)]
            .map(reads, row, &rest, compute, |index, id| out[index] = id)
    }

    /// Gives `take` each row's number, or `None` if it has none, in no particular order.
    #[inline]
    pub(crate) fn numbers(
        &mut self,
        batch: &Batch,
        mut take: impl FnMut(usize, Option<Numeric>),
    ) -> Result<()> {
        let mut rest: Vec<u32> = (0..batch.len as u32).collect();
        let row = &mut Row::new(&self.context, batch);
        if let Some(lanes) = &mut self.lanes {
            lanes.settle(row, &mut rest, |index, number| {
                take(index, Some(number));
                Ok(())
            })?;
        }
        let reads = self.root.reads;
        let compute =
            |row: &mut Row<'_>| settle(self.root.parsed(row).and_then(|it| Ok(it.numeric()?)));
        self.numbers.map(reads, row, &rest, compute, take)
    }

    /// Gives `take` the duration of each of `rows`, or `None` if it has none.
    pub(crate) fn durations(
        &mut self,
        batch: &Batch,
        rows: &[usize],
        mut take: impl FnMut(usize, Option<Value<'static>>),
    ) -> Result<()> {
        let row = &mut Row::new(&self.context, batch);
        for &index in rows {
            row.go_to(index)?;
            let value = settle(self.root.parsed(row))?.and_then(Value::detached);
            take(index, value.filter(|it| matches!(it, Value::Duration(_))));
        }
        Ok(())
    }

    /// Gives `take` each row's `STR`, or `None` if it has none, in order.
    pub(crate) fn texts(
        &mut self,
        batch: &Batch,
        mut take: impl FnMut(usize, Option<&str>) -> Result<()>,
    ) -> Result<()> {
        let row = &mut Row::new(&self.context, batch);
        for index in 0..batch.len {
            row.go_to(index)?;
            take(index, settle(self.root.spelled(row).and_then(|it| Ok(it.lexical()?)))?)?;
        }
        Ok(())
    }

    /// Gives `take` each row and whether the expression has a value there.
    pub(crate) fn defined(
        &mut self,
        batch: &Batch,
        mut take: impl FnMut(usize, bool),
    ) -> Result<()> {
        let (rows, reads): (Vec<u32>, Reads) = ((0..batch.len as u32).collect(), self.root.reads);
        // Only whether the id is `NONE` matters, so this use of the memo must not mix with `ids`.
        let compute =
            |row: &mut Row<'_>| Ok(settle(self.root.raw(row))?.map_or(Id::NONE, |_| Id::MAX));
        let row = &mut Row::new(&self.context, batch);
        self.ids[0].map(reads, row, &rows, compute, |index, id| take(index, !id.is_none()))
    }
}
