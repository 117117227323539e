//! `=`, `<` and their kin, `sameTerm`, and `IN` over expressions.

use std::cmp::Ordering;

use triplet_dictionary::{Dictionary, Id, Kind};
use triplet_files::wide;
use triplet_planner::FIRST_LOCAL;
use triplet_planner::expression::Operation;
use triplet_value::{Value, compare, equal};

use super::decode::{Form, decode};
use super::node::{Node, Outcome, Rows};
use super::operand::Operand;
use crate::vector::{Data, Vector};

/// Whether a comparison holds of operands that are less, equal and greater.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Relation([bool; 3]);

impl Relation {
    const EQUAL: Self = Self([false, true, false]);

    pub(super) fn of(operation: &Operation) -> Option<Self> {
        Some(Self(match operation {
            Operation::Less => [true, false, false],
            Operation::LessOrEqual => [true, true, false],
            Operation::Equal => return Some(Self::EQUAL),
            Operation::GreaterOrEqual => [false, true, true],
            Operation::Greater => [false, false, true],
            _ => return None,
        }))
    }

    /// With its operands exchanged.
    pub(super) fn flipped(self) -> Self {
        Self([self.0[2], self.0[1], self.0[0]])
    }

    #[inline]
    pub(super) fn holds(self, order: Ordering) -> bool {
        self.0[(order as i8 + 1) as usize]
    }

    #[inline]
    fn on_values(self, a: Option<Value<'_>>, b: Option<Value<'_>>) -> Option<bool> {
        if self == Self::EQUAL {
            return equal(a?, b?).ok();
        }
        Some(compare(a?, b?).ok()?.is_some_and(|order| self.holds(order)))
    }

    /// The outcome, if the ids tell it: both are stored strings, or one equals only itself.
    #[inline]
    fn on_ids(self, dictionary: &Dictionary, a: Id, b: Id) -> Option<bool> {
        let [low, high] = [a.min(b), a.max(b)];
        let [strings, tagged] = [Kind::String, Kind::Tagged].map(|kind| dictionary.section(kind));
        let is_unique = low < dictionary.section(Kind::Iri).end
            || tagged.contains(&low)
            || tagged.contains(&high);
        let tell = strings.start <= low && high < strings.end || is_unique && self == Self::EQUAL;
        (tell && !low.is_none() && high < dictionary.end()).then(|| self.holds(a.cmp(&b)))
    }
}

#[derive(Clone)]
pub(super) struct Comparison(pub(super) Relation, pub(super) [Operand; 2]);

impl Node for Comparison {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        let operands = self.operands(rows)?;
        self.truths(operands, rows).map(|truths| Data::Booleans(truths).into())
    }

    fn select(&mut self, rows: Rows<'_>, wanted: bool) -> Option<Outcome<Vec<u32>>> {
        Some(self.rows_where(rows, wanted))
    }
}

/// Whether each pair has a stored IRI or blank node, which equals no other term.
fn has_nodes(x: &[Id], y: &[Id], dictionary: &Dictionary) -> bool {
    let nodes_end = dictionary.section(Kind::Iri).end;
    let end = dictionary.end();
    wide(
        #[inline(always)]
        || {
            x.iter().zip(y).fold(true, |all, (&a, &b)| {
                all & !a.is_none()
                    & !b.is_none()
                    & ((a < nodes_end) | (b < nodes_end))
                    & (a < end)
                    & (b < end)
            })
        },
    )
}

impl Comparison {
    fn operands(&mut self, rows: Rows<'_>) -> Outcome<[Vector; 2]> {
        let [left, right] = &mut self.1;
        Ok([left.evaluate(rows, Form::Raw)?, right.evaluate(rows, Form::Raw)?])
    }

    fn rows_where(&mut self, rows: Rows<'_>, wanted: bool) -> Outcome<Vec<u32>> {
        let [a, b] = self.operands(rows)?;
        if let (Data::Ids(x), Data::Ids(y)) = (&a.data, &b.data)
            && self.0 == Relation::EQUAL
            && !a.is_constant()
            && !b.is_constant()
            && has_nodes(x, y, rows.dictionary())
        {
            return Ok(rows.those(x.iter().zip(y).map(|(a, b)| (a == b) == wanted)));
        }
        Ok(rows.those(self.truths([a, b], rows)?.into_iter().map(|truth| truth == Some(wanted))))
    }

    fn truths(&mut self, [a, b]: [Vector; 2], rows: Rows<'_>) -> Outcome<Vec<Option<bool>>> {
        let Self(relation, [left, right]) = self;
        let dictionary = rows.dictionary();
        if let (Data::Ids(x), Data::Ids(y)) = (&a.data, &b.data)
            && !x.is_empty()
            && relation.on_ids(dictionary, x[0], y[0]).is_some()
        {
            let mut truths =
                Vector::zip(rows.len(), (&a, x), (&b, y), |x, y| relation.on_ids(dictionary, x, y));
            for (row, truth) in truths.iter_mut().enumerate().filter(|(_, truth)| truth.is_none()) {
                let x = left.reader.parsed(rows.context, &rows.batch.computed, a.get(row))?;
                let y = right.reader.parsed(rows.context, &rows.batch.computed, b.get(row))?;
                *truth = relation.on_values(x, y);
            }
            return Ok(truths);
        }
        let a = decode(a, Form::Parsed, &mut left.reader, rows)?;
        let b = decode(b, Form::Parsed, &mut right.reader, rows)?;
        let truths = if let (Data::Integers(x), Data::Integers(y)) = (&a.data, &b.data) {
            Vector::zip(rows.len(), (&a, x), (&b, y), |x, y| Some(relation.holds(x.cmp(&y))))
        } else if let Some([x, y]) = Vector::promoted(&a, &b) {
            let holds =
                |x: f64, y| Some(x.partial_cmp(&y).is_some_and(|order| relation.holds(order)));
            Vector::zip(rows.len(), (&a, &x), (&b, &y), holds)
        } else {
            (0..rows.len()).map(|row| relation.on_values(a.parsed(row), b.parsed(row))).collect()
        };
        Ok(truths)
    }
}

#[derive(Clone)]
pub(super) struct SameTerm(pub(super) [Operand; 2]);

impl Node for SameTerm {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        let [left, right] = &mut self.0;
        let [a, b] = [left.evaluate(rows, Form::Raw)?, right.evaluate(rows, Form::Raw)?];
        if let (Data::Ids(x), Data::Ids(y)) = (&a.data, &b.data)
            && x.iter()
                .chain(y)
                .fold(true, |all, id| all & (id.0.wrapping_sub(1) < FIRST_LOCAL.0 - 1))
        {
            let same = Vector::zip(rows.len(), (&a, x), (&b, y), |x, y| Some(x == y));
            return Ok(Data::Booleans(same).into());
        }
        let computed = &rows.batch.computed;
        let same = |row| {
            Ok(match (a.get(row), b.get(row)) {
                (Some(Value::Id(a)), Some(Value::Id(b))) if a == b || a.max(b) < FIRST_LOCAL => {
                    Some(a == b)
                }
                (a, b) => {
                    let a = left.reader.spelled(rows.context, computed, a)?;
                    a.zip(right.reader.spelled(rows.context, computed, b)?).map(|(a, b)| a == b)
                }
            })
        };
        Ok(Data::Booleans((0..rows.len()).map(same).collect::<Outcome<_>>()?).into())
    }
}

/// Whether a value equals one of a list that is not empty.
#[derive(Clone)]
pub(super) struct In(pub(super) Operand, pub(super) Vec<Operand>);

impl Node for In {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        let values = self.0.evaluate(rows, Form::Parsed)?;
        let mut truths = vec![Some(false); rows.len()];
        for item in &mut self.1 {
            let others = item.evaluate(rows, Form::Parsed)?;
            for (row, truth) in
                truths.iter_mut().enumerate().filter(|(_, truth)| **truth != Some(true))
            {
                match Relation::EQUAL.on_values(values.parsed(row), others.parsed(row)) {
                    Some(false) => {}
                    found => *truth = found,
                }
            }
        }
        Ok(Data::Booleans(truths).into())
    }
}
