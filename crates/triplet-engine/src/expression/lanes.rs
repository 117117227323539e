//! Arithmetic and comparison a column at a time, for numbers that fit the side array.

use std::cmp::Ordering;

use triplet_dictionary::{Kind, Number};
use triplet_planner::Constants;
use triplet_planner::expression::Function;

use super::node::{Node, Op, Row};
use super::operators::arithmetic;
use crate::Result;
use crate::context::Context;
use crate::value::{Arithmetic, Numeric, Reader, Value, nearest, settle};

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

#[inline]
pub(super) fn small(number: Numeric) -> Lane {
    Some(match number {
        Numeric::Integer(value) => Number::Integer(value.try_into().ok()?),
        Numeric::Decimal(value) => Number::Decimal {
            units: value.mantissa().try_into().ok()?,
            scale: Some(value.scale() as u8).filter(|&scale| scale <= MOST_SCALE)?,
        },
        Numeric::Float(value) => Number::Float(value),
        Numeric::Double(value) => Number::Double(value),
    })
}

const MOST_SCALE: u8 = 18;
const TENS: [i64; MOST_SCALE as usize + 1] = {
    let mut tens = [1; MOST_SCALE as usize + 1];
    let mut place = 1;
    while place < tens.len() {
        tens[place] = tens[place - 1] * 10;
        place += 1;
    }
    tens
};

/// The units and scale of an integer or decimal.
#[inline]
fn exact(number: Number) -> Option<(i64, u8)> {
    match number {
        Number::Integer(units) => Some((units, 0)),
        Number::Decimal { units, scale } => Some((units, scale)),
        _ => None,
    }
}

#[inline]
fn apply(how: Arithmetic, a: Number, b: Number) -> Lane {
    match (how, a, b) {
        (_, Number::Integer(a), Number::Integer(b)) if !matches!(how, Arithmetic::Divide) => {
            on_integers(how, a, b).map(Number::Integer)
        }
        (_, Number::Double(a), _) => Some(Number::Double(how.on_doubles(a, nearest(b)))),
        (_, _, Number::Double(b)) => Some(Number::Double(how.on_doubles(nearest(a), b))),
        _ => on_decimals(how, exact(a)?, exact(b)?),
    }
}

/// The result, if it is an integer that fits.
#[inline]
fn on_integers(how: Arithmetic, a: i64, b: i64) -> Option<i64> {
    match how {
        Arithmetic::Add => a.checked_add(b),
        Arithmetic::Subtract => a.checked_sub(b),
        Arithmetic::Multiply => a.checked_mul(b),
        Arithmetic::Divide => None,
    }
}

#[inline]
fn whole(number: Number, is_up: bool) -> Lane {
    Some(match number {
        Number::Integer(_) => number,
        Number::Decimal { units, scale } => {
            let one = *TENS.get(usize::from(scale))?;
            Number::Decimal {
                units: units.div_euclid(one) + i64::from(is_up && units % one != 0),
                scale: 0,
            }
        }
        Number::Double(value) => Number::Double(if is_up { value.ceil() } else { value.floor() }),
        _ => return None,
    })
}

/// The result, if it is exact and small. Its scale need not be the least.
#[inline]
fn on_decimals(how: Arithmetic, (a, a_scale): (i64, u8), (b, b_scale): (i64, u8)) -> Lane {
    let scale = a_scale.max(b_scale);
    let raised = |units: i64, by: u8| units.checked_mul(TENS[usize::from(by)]);
    let (units, scale) = match how {
        Arithmetic::Add => {
            (raised(a, scale - a_scale)?.checked_add(raised(b, scale - b_scale)?)?, scale)
        }
        Arithmetic::Subtract => {
            (raised(a, scale - a_scale)?.checked_sub(raised(b, scale - b_scale)?)?, scale)
        }
        Arithmetic::Multiply => (a.checked_mul(b)?, a_scale + b_scale),
        Arithmetic::Divide => {
            // Six more digits make the quotient exact for the usual round divisors.
            let dividend = raised(a, 6)?;
            let units = dividend.checked_div(b).filter(|units| units * b == dividend)?;
            (units, (a_scale + 6).checked_sub(b_scale)?)
        }
    };
    (scale <= MOST_SCALE).then_some(Number::Decimal { units, scale })
}

/// The order of two numbers, if it is quickly told.
#[inline]
pub(super) fn order(a: Number, b: Number) -> Option<Ordering> {
    match (a, b) {
        (Number::Integer(a), Number::Integer(b)) => Some(a.cmp(&b)),
        (Number::Double(_), _) | (_, Number::Double(_)) => nearest(a).partial_cmp(&nearest(b)),
        (Number::Float(_), _) | (_, Number::Float(_)) => {
            (nearest(a) as f32).partial_cmp(&(nearest(b) as f32))
        }
        _ => {
            let ((a, a_scale), (b, b_scale)) = (exact(a)?, exact(b)?);
            let raised = |units: i64, by: u8| i128::from(units) * i128::from(TENS[usize::from(by)]);
            Some(raised(a, b_scale).cmp(&raised(b, a_scale)))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random(rng: &mut fastrand::Rng) -> Number {
        let units = rng.i64(..) >> rng.u32(..64);
        match rng.u8(..8) {
            0 => Number::Double(units as f64 / 10.0),
            1 => Number::Float(units as f32 / 10.0),
            2..5 => Number::Integer(units),
            _ => Number::Decimal { units, scale: rng.u8(..=MOST_SCALE) },
        }
    }

    #[test]
    fn lanes_agree_with_general_arithmetic() {
        use Arithmetic::*;
        let (mut rng, mut decided) = (fastrand::Rng::with_seed(1), 0);
        let general = |number| Numeric::narrow(number).unwrap();
        let spelled = |number| format!("{:?}", Value::Number(number).spelled(&mut String::new()));
        for _ in 0..20_000 {
            let (a, b) = (random(&mut rng), random(&mut rng));
            assert_eq!(order(a, b), general(a).compare(general(b)), "{a:?} {b:?}");
            for how in [Add, Subtract, Multiply, Divide] {
                let Some(quick) = apply(how, a, b) else { continue };
                let expected = how.apply(general(a), general(b)).map(spelled);
                assert_eq!(Some(spelled(general(quick))), expected, "{a:?} {how:?} {b:?}");
                decided += 1;
            }
        }
        assert!(decided > 20_000);
    }
}
