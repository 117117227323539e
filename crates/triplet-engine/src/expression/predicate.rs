//! Filters: each test narrows the list of rows that the next one sees.

use std::cell::OnceCell;
use std::sync::Arc;

use triplet_planner::expression::Operation;

use super::memo::Memo;
use super::node::{Node, Op, Reads, Row};
use super::shortcut::Shortcut;
use super::sweep::{FEWEST_ROWS, Sweep};
use super::text_test::TextTest;
use crate::Result;
use crate::context::Context;
use crate::value::settle;

/// A longer `&&` or `||` is one test, since each test holds buffers as long as a batch.
const MOST_PARTS: usize = 32;

/// Mirrors the `!`, `&&` and `||` at the top of a tree of nodes.
pub(super) enum Predicate {
    Not(Box<Predicate>),
    /// `&&`, which one false part settles, or `||`, which one true part does.
    Connective {
        settled_by: bool,
        parts: Vec<Predicate>,
    },
    Test(Box<Test>),
}

pub(super) struct Test {
    shortcuts: Vec<Shortcut>,
    text: Option<TextTest>,
    sweep: OnceCell<Option<Arc<Sweep>>>,
    memo: Memo<Option<bool>>,
    undecided: Vec<u32>,
    passes: Vec<bool>,
}

impl Predicate {
    pub(super) fn new(node: &mut Node, context: &Context) -> Result<Self> {
        // A test has a memo of its own, for a whole batch at a time.
        node.memo = None;
        Ok(match &mut node.op {
            Op::Operator(Operation::Not, operands) if operands.len() == 1 => {
                Self::Not(Box::new(Self::new(&mut operands[0], context)?))
            }
            Op::Operator(operation @ (Operation::And | Operation::Or), operands)
                if operands.len() <= MOST_PARTS =>
            {
                let parts = operands.iter_mut().map(|operand| Self::new(operand, context));
                Self::Connective {
                    settled_by: *operation == Operation::Or,
                    parts: parts.collect::<Result<_>>()?,
                }
            }
            _ => Self::Test(Box::new(Test {
                shortcuts: Shortcut::all(node, context)?,
                text: TextTest::of(node, context),
                sweep: OnceCell::new(),
                memo: Memo::default(),
                undecided: Vec::new(),
                passes: Vec::new(),
            })),
        })
    }

    /// Keeps the `rows` for which `node` is `want`. An error is neither true nor false.
    pub(super) fn retain(
        &mut self,
        node: &mut Node,
        row: &mut Row<'_>,
        rows: &mut Vec<u32>,
        want: bool,
    ) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        match (self, &mut node.op) {
            (Self::Test(test), _) => test.retain(node, row, rows, want)?,
            (Self::Not(inner), Op::Operator(_, operands)) => {
                inner.retain(&mut operands[0], row, rows, !want)?
            }
            (Self::Connective { settled_by, parts }, Op::Operator(_, operands))
                if *settled_by != want =>
            {
                for (part, operand) in parts.iter_mut().zip(operands) {
                    part.retain(operand, row, rows, want)?;
                }
            }
            (Self::Connective { parts, .. }, Op::Operator(_, operands)) => {
                let (mut passes, mut open) = (vec![false; row.batch.len], Vec::new());
                for (part, operand) in parts.iter_mut().zip(operands) {
                    open.clone_from(rows);
                    keep(&mut open, |index| !passes[index]);
                    part.retain(operand, row, &mut open, want)?;
                    open.iter().for_each(|&index| passes[index as usize] = true);
                }
                keep(rows, |index| passes[index]);
            }
            _ => unreachable!("a predicate is used with the node that it was made for"),
        }
        Ok(())
    }
}

impl Test {
    fn retain(
        &mut self,
        node: &mut Node,
        row: &mut Row<'_>,
        rows: &mut Vec<u32>,
        want: bool,
    ) -> Result<()> {
        let Self { shortcuts, text, sweep, memo, undecided, passes } = self;
        row.spend(rows.len() / 8)?;
        if let Some(truth) = shortcuts.first_mut().map_or(Ok(None), |it| it.decide_all(row))? {
            rows.truncate(if truth == want { rows.len() } else { 0 });
            return Ok(());
        }
        passes.resize(row.batch.len, false);
        undecided.clone_from(rows);
        for shortcut in shortcuts {
            shortcut.decide(row, undecided, want, passes)?;
        }
        if undecided.len() >= FEWEST_ROWS {
            sweep.get_or_init(|| Sweep::of(node, row.context));
        }
        let (sweep, reads) = (sweep.get().and_then(Option::as_ref), node.reads);
        let mut take = |index: usize, truth| passes[index] = truth == Some(want);
        let mut compute = |row: &mut Row<'_>| {
            let quick =
                text.as_mut().map_or(Ok(None), |test| test.decide(row.id(test.column), row))?;
            if quick.is_some() { Ok(quick) } else { settle(node.truth(row)) }
        };
        let is_sorted = |column: usize| row.batch.columns[column].is_sorted();
        let sweep = sweep.filter(|_| !matches!(reads, Reads::One(column) if is_sorted(column)));
        if let Some(sweep) = sweep {
            sweep.decide(reads, row, undecided, &mut compute, &mut take)?;
        }
        memo.map(reads, row, undecided, compute, take)?;
        if let Some(sweep) = sweep {
            sweep.record(memo.computed(), row.context);
        }
        keep(rows, |index| passes[index]);
        Ok(())
    }
}

/// `retain` without a branch on the outcome.
#[inline]
fn keep(rows: &mut Vec<u32>, passes: impl Fn(usize) -> bool) {
    let (all, mut count) = (&mut rows[..], 0);
    for place in 0..all.len() {
        let index = all[place];
        all[count] = index;
        count += usize::from(passes(index as usize));
    }
    rows.truncate(count);
}
