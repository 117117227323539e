//! Arithmetic and comparison a column at a time, for numbers that fit the side array.

use triplet_dictionary::{Kind, Number};
use triplet_planner::Constants;
use triplet_planner::expression::Function;

use super::node::{Node, Op, Row};
use super::operators::arithmetic;
use super::small_numbers::{apply, on_integers, small, whole};
use crate::Result;
use crate::context::Context;
use crate::value::{Arithmetic, Numeric, Reader, Value, settle};

/// A row's number, or `None` if only the tree of nodes can say what it is.
type Lane = Option<Number>;

pub(super) struct Lanes {
    source: Source,
    values: Vec<Lane>,
    integers: Vec<i64>,
}

enum Source {
    Column(usize),
    Constant(Number),
    Apply(Arithmetic, Box<[Lanes; 2]>),
    /// `FLOOR`, or if true `CEIL`.
    Whole(bool, Box<Lanes>),
}

impl Lanes {
    /// The loops for a node, if it is arithmetic over columns and numbers.
    pub(super) fn new(node: &Node, context: &Context) -> Result<Option<Self>> {
        let source = match &node.op {
            Op::Column(column) => Some(Source::Column(*column)),
            Op::Constant(id) => match settle(Reader::default().parsed(context, Value::Id(*id)))? {
                Some(Value::Number(number)) => small(number).map(Source::Constant),
                _ => None,
            },
            Op::Operator(operation, operands) => match (arithmetic(operation), &operands[..]) {
                (Some(how), [a, b]) => {
                    Self::pair(a, b, context)?.map(|pair| Source::Apply(how, pair))
                }
                _ => None,
            },
            Op::Call(call) => match (&call.function, &call.operands[..]) {
                (Function::Floor | Function::Ceil, [operand]) => Self::new(operand, context)?
                    .map(|it| Source::Whole(call.function == Function::Ceil, Box::new(it))),
                _ => None,
            },
            _ => None,
        };
        Ok(source.map(|source| Self { source, values: Vec::new(), integers: Vec::new() }))
    }

    pub(super) fn pair(a: &Node, b: &Node, context: &Context) -> Result<Option<Box<[Self; 2]>>> {
        let Some(a) = Self::new(a, context)? else { return Ok(None) };
        Ok(Self::new(b, context)?.map(|b| Box::new([a, b])))
    }

    /// The integer of each of `rows`, if they all have one. These loops are several times as quick.
    pub(super) fn integers(&mut self, row: &Row<'_>, rows: &[u32]) -> Option<&[i64]> {
        self.integers.resize(rows.len(), 0);
        let out = &mut self.integers[..];
        match &mut self.source {
            Source::Constant(Number::Integer(value)) => out.fill(*value),
            Source::Column(column) => {
                let (dictionary, ids) =
                    (row.context.snapshot.dictionary(), &row.batch.columns[*column]);
                for (value, &index) in out.iter_mut().zip(rows) {
                    let id = ids[index as usize];
                    *value = Constants::inlined(id).or_else(|| dictionary.integer(id))?;
                }
            }
            Source::Apply(how, pair) if !matches!(how, Arithmetic::Divide) => {
                let [a, b] = &mut **pair;
                let pairs = a.integers(row, rows)?.iter().zip(b.integers(row, rows)?);
                for (value, (&a, &b)) in out.iter_mut().zip(pairs) {
                    *value = on_integers(*how, a, b)?;
                }
            }
            _ => return None,
        }
        Some(out)
    }

    /// The number of each of `rows`.
    pub(super) fn evaluate(&mut self, row: &Row<'_>, rows: &[u32]) -> Result<&[Lane]> {
        self.values.clear();
        match &mut self.source {
            Source::Constant(number) => self.values.resize(rows.len(), Some(*number)),
            Source::Column(column) => {
                let (dictionary, ids) =
                    (row.context.snapshot.dictionary(), &row.batch.columns[*column]);
                let numbers = dictionary.section(Kind::Number);
                self.values.resize(rows.len(), None);
                for (lane, &index) in self.values.iter_mut().zip(rows) {
                    let id = ids[index as usize];
                    *lane = if numbers.contains(&id) {
                        Some(dictionary.number(id)?)
                    } else {
                        Constants::inlined(id).map(Number::Integer)
                    };
                }
            }
            Source::Whole(is_up, operand) => self
                .values
                .extend(operand.evaluate(row, rows)?.iter().map(|&lane| whole(lane?, *is_up))),
            Source::Apply(how, pair) => {
                let [a, b] = &mut **pair;
                let lanes = a.evaluate(row, rows)?.iter().zip(b.evaluate(row, rows)?);
                self.values.extend(lanes.map(|(&a, &b)| apply(*how, a?, b?)));
            }
        }
        Ok(&self.values)
    }

    /// Gives `take` the rows that it can decide, and leaves the others in `rows`.
    #[inline]
    pub(super) fn settle(
        &mut self,
        row: &Row<'_>,
        rows: &mut Vec<u32>,
        mut take: impl FnMut(usize, Numeric) -> Result<()>,
    ) -> Result<()> {
        if let Some(values) = self.integers(row, rows) {
            row.context.check()?;
            for (index, &value) in rows.drain(..).zip(values) {
                take(index as usize, Numeric::Integer(value.into()))?;
            }
            return Ok(());
        }
        let mut left = 0;
        for (place, lane) in self.evaluate(row, rows)?.iter().enumerate() {
            if place % 1024 == 1023 {
                row.context.check()?;
            }
            match lane.and_then(Numeric::narrow) {
                Some(number) => take(rows[place] as usize, number)?,
                None => {
                    rows[left] = rows[place];
                    left += 1;
                }
            }
        }
        rows.truncate(left);
        Ok(())
    }
}
