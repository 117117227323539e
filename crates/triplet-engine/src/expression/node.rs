//! An expression as a tree that evaluates one row, and owns the text that its results borrow.

use triplet_dictionary::{Id, key};
use triplet_planner::expression::Operation;

use super::call::Call;
use super::constant_set::ConstantSet;
use super::memo::Memo;
use super::operators;
use crate::context::Context;
use crate::value::{Fault, Outcome, Reader, Value};
use crate::{Batch, Result};

/// The stack that the levels between two guards may need, and how much a guard adds.
pub(super) const STACK: (usize, usize) = (256 << 10, 4 << 20);
/// Units of work, each of some tens of nanoseconds, between two looks at the clock.
const WORK_PER_CHECK: usize = 4096;
/// The longest key that a node's memo keeps.
const LONGEST_KEPT: usize = 96;

/// The row being evaluated.
pub(super) struct Row<'a> {
    pub(super) context: &'a Context,
    pub(super) batch: &'a Batch,
    index: usize,
    work: usize,
}

impl<'a> Row<'a> {
    pub(super) fn new(context: &'a Context, batch: &'a Batch) -> Self {
        Self { context, batch, index: 0, work: 0 }
    }

    #[inline]
    pub(super) fn go_to(&mut self, index: usize) -> Result<()> {
        self.index = index;
        self.spend(1)
    }

    #[inline]
    pub(super) fn id(&self, column: usize) -> Id {
        self.batch.columns[column][self.index]
    }

    /// Counts work done, and now and then fails if the query must stop.
    #[inline]
    pub(super) fn spend(&mut self, work: usize) -> Result<()> {
        self.work += work;
        if self.work < WORK_PER_CHECK {
            return Ok(());
        }
        self.work = 0;
        self.context.check()
    }
}

/// What a node's result depends on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reads {
    Nothing,
    /// Just this column.
    One(usize),
    /// Several columns, or chance.
    More,
}

pub(super) enum Op {
    Column(usize),
    /// A canonical id, or [`Id::NONE`] for an error.
    Constant(Id),
    /// A constant string that a function reads.
    Text(String),
    Bound(usize),
    Operator(Operation, Vec<Node>),
    Among(Box<Node>, Box<ConstantSet>),
    Call(Box<Call>),
    /// Makes sure of enough stack for the next levels.
    Guard(Box<Node>),
}

/// A result that outlives its row.
#[derive(Clone, Default)]
pub(super) enum Kept {
    #[default]
    Error,
    Value(Value<'static>),
    Key(Box<[u8]>),
}

pub(super) struct Node {
    pub(super) op: Op,
    pub(super) reads: Reads,
    /// For the largest subtrees that read one column.
    pub(super) memo: Option<Box<Memo<Kept>>>,
    reader: Reader,
}

/// A node's result, not yet decoded.
pub(super) struct Operand<'a> {
    pub(super) raw: Value<'a>,
    reader: &'a mut Reader,
}

impl<'a> Operand<'a> {
    #[inline]
    pub(super) fn parsed(self, row: &Row<'_>) -> Outcome<Value<'a>> {
        self.reader.parsed(row.context, self.raw)
    }

    #[inline]
    pub(super) fn spelled(self, row: &Row<'_>) -> Outcome<Value<'a>> {
        self.reader.spelled(row.context, self.raw)
    }
}

impl Node {
    pub(super) fn new(op: Op, reads: Reads) -> Self {
        Self { op, reads, memo: None, reader: Reader::default() }
    }

    pub(super) fn column(&self) -> Option<usize> {
        if let Op::Column(column) = self.op { Some(column) } else { None }
    }

    pub(super) fn constant(&self) -> Option<Id> {
        if let Op::Constant(id) = self.op { Some(id) } else { None }
    }

    #[inline]
    pub(super) fn operand(&mut self, row: &mut Row<'_>) -> Outcome<Operand<'_>> {
        let raw = match (&mut self.op, &mut self.memo, self.reads) {
            (Op::Column(column), ..) => bound(row.id(*column))?,
            (Op::Constant(id), ..) => bound(*id)?,
            (op, Some(memo), Reads::One(column)) => op.recall(memo, row.id(column), row)?,
            (op, ..) => op.evaluate(row)?,
        };
        Ok(Operand { raw, reader: &mut self.reader })
    }

    #[inline]
    pub(super) fn raw(&mut self, row: &mut Row<'_>) -> Outcome<Value<'_>> {
        Ok(self.operand(row)?.raw)
    }

    pub(super) fn parsed(&mut self, row: &mut Row<'_>) -> Outcome<Value<'_>> {
        self.operand(row)?.parsed(row)
    }

    pub(super) fn spelled(&mut self, row: &mut Row<'_>) -> Outcome<Value<'_>> {
        self.operand(row)?.spelled(row)
    }

    pub(super) fn truth(&mut self, row: &mut Row<'_>) -> Outcome<bool> {
        Ok(self.parsed(row)?.truth()?)
    }
}

#[inline]
fn bound(id: Id) -> Outcome<Value<'static>> {
    if id.is_none() { Err(Fault::Type) } else { Ok(Value::Id(id)) }
}

impl Op {
    fn evaluate(&mut self, row: &mut Row<'_>) -> Outcome<Value<'_>> {
        match self {
            Self::Column(column) => bound(row.id(*column)),
            Self::Constant(id) => bound(*id),
            Self::Text(text) => Ok(Value::String(text)),
            Self::Bound(column) => Ok(Value::Boolean(!row.id(*column).is_none())),
            Self::Operator(operation, operands) => operators::evaluate(operation, operands, row),
            Self::Among(node, set) => set.contains(node.parsed(row)?, row).map(Value::Boolean),
            Self::Call(call) => call.evaluate(row),
            Self::Guard(node) => stacker::maybe_grow(STACK.0, STACK.1, move || node.raw(row)),
        }
    }

    fn recall<'a>(
        &'a mut self,
        memo: &'a mut Memo<Kept>,
        id: Id,
        row: &mut Row<'_>,
    ) -> Outcome<Value<'a>> {
        if memo.get(id).is_some() {
            return match memo.get(id) {
                Some(Kept::Value(value)) => Ok(*value),
                Some(Kept::Key(key)) => key::term(key).map(Value::of_term).ok_or(Fault::Type),
                _ => Err(Fault::Type),
            };
        }
        let outcome = self.evaluate(row);
        let kept = match &outcome {
            Ok(value) => value.detached().map(Kept::Value).or_else(|| {
                value.lexical().ok().filter(|text| text.len() < LONGEST_KEPT)?;
                let mut key = Vec::new();
                value.write_key(&mut key);
                (key.len() <= LONGEST_KEPT).then(|| Kept::Key(key.into()))
            }),
            Err(Fault::Type) => Some(Kept::Error),
            Err(Fault::Engine(_)) => None,
        };
        if let Some(kept) = kept {
            memo.put(id, kept, row.context);
        }
        outcome
    }
}
