//! `SUM` and `AVG`.

use std::ops::Range;

use triplet_dictionary::Number;
use triplet_value::{Arithmetic, Numeric, Value, calculate};

use super::Input;
use crate::expression::on_small_numbers;
use crate::vector::{Data, Vector};

pub(super) struct Sum {
    is_average: bool,
    totals: Vec<Total>,
}

#[derive(Clone)]
struct Total {
    sum: Partial,
    count: u64,
}

#[derive(Clone)]
enum Partial {
    Small(Number),
    /// A larger number, a float or a duration, or `None` after an error.
    Other(Option<Box<Value<'static>>>),
    /// About what an exact sum is that has overflowed. It is an error unless a float or a double
    /// comes, which might as well have come first.
    Overflowed(f64),
}

impl Total {
    fn value(&self) -> Option<Value<'static>> {
        match &self.sum {
            Partial::Small(sum) => Numeric::narrow(*sum).map(Value::Number),
            Partial::Other(sum) => sum.as_deref().copied(),
            Partial::Overflowed(_) => None,
        }
    }

    /// The nearest double, if it is a number.
    fn about(&self) -> Option<f64> {
        if let Partial::Overflowed(about) = self.sum { Some(about) } else { self.value()?.double() }
    }

    /// Adds the sum of `count` values.
    #[inline(always)]
    fn add_small(&mut self, number: Number, count: u64) {
        if let Partial::Small(sum) = &mut self.sum
            && let Some(new) = match (*sum, number) {
                (Number::Integer(a), Number::Integer(b)) => a.checked_add(b).map(Number::Integer),
                (Number::Double(a), Number::Double(b)) => Some(Number::Double(a + b)),
                (sum, _) => on_small_numbers(Arithmetic::Add, sum, number),
            }
        {
            *sum = new;
            self.count += count;
        } else {
            self.add(Numeric::narrow(number).map(Value::Number), count);
        }
    }

    #[inline(never)]
    fn add(&mut self, value: Option<Value<'_>>, count: u64) {
        let before = match (&self.sum, value) {
            (&Partial::Overflowed(about), Some(Value::Number(Numeric::Float(_)))) => {
                Some(Value::Number(Numeric::Float(about as f32)))
            }
            (&Partial::Overflowed(about), Some(Value::Number(Numeric::Double(_)))) => {
                Some(Value::Number(Numeric::Double(about)))
            }
            _ => self.value(),
        };
        let sum = match (before, value) {
            (_, Some(Value::Duration(_))) if self.count == 0 => value.and_then(Value::detached),
            (
                Some(sum),
                Some(value @ (Value::Number(_) | Value::Wide(..) | Value::Duration(_))),
            ) => calculate(Arithmetic::Add, sum, value).ok(),
            _ => None,
        };
        if sum.is_none()
            && let Some((ours, theirs)) = self.about().zip(value.and_then(Value::double))
        {
            self.sum = Partial::Overflowed(ours + theirs);
            self.count += count;
            return;
        }
        match (&mut self.sum, sum) {
            (Partial::Other(Some(old)), Some(sum)) => **old = sum,
            (old, sum) => *old = Partial::Other(sum.map(Box::new)),
        }
        self.count += count;
    }
}

impl Sum {
    pub(super) fn new(is_average: bool) -> Self {
        Self { is_average, totals: Vec::new() }
    }

    pub(super) fn resize(&mut self, groups: usize) {
        self.totals.resize(groups, Total { sum: Partial::Small(Number::Integer(0)), count: 0 });
    }

    pub(super) fn update(&mut self, input: Input<'_>) {
        let totals = &mut self.totals[..];
        let len = input.len as u64;
        match (Some(&input.values.data).filter(|_| !input.values.is_constant()), input.groups) {
            (Some(Data::Integers(values)), []) => {
                let sum: i128 = values.iter().map(|&value| i128::from(value)).sum();
                match sum.try_into() {
                    Ok(sum) => totals[0].add_small(Number::Integer(sum), len),
                    Err(_) => totals[0].add(Some(Value::integer(sum)), len),
                }
            }
            (Some(Data::Doubles(values)), []) => {
                totals[0].add_small(Number::Double(values.iter().sum()), len)
            }
            (Some(Data::Integers(values)), groups) => {
                groups.iter().zip(values).for_each(|(&group, &it)| {
                    totals[group as usize].add_small(Number::Integer(it), 1)
                });
            }
            (Some(Data::Doubles(values)), groups) => {
                groups.iter().zip(values).for_each(|(&group, &it)| {
                    totals[group as usize].add_small(Number::Double(it), 1)
                });
            }
            (Some(Data::Numbers(values)), _) => {
                for (row, value) in values.iter().enumerate() {
                    match *value {
                        Some(number) => totals[input.group(row)].add_small(number, 1),
                        None => totals[input.group(row)].add(None, 1),
                    }
                }
            }
            _ => {
                for row in 0..input.len {
                    totals[input.group(row)].add(input.values.parsed(row), 1);
                }
            }
        }
    }

    pub(super) fn merge(&mut self, other: &Self, pairs: impl Iterator<Item = (usize, usize)>) {
        for (theirs, to) in
            pairs.map(|(from, to)| (&other.totals[from], to)).filter(|(it, _)| it.count > 0)
        {
            match theirs.sum {
                Partial::Small(sum) => self.totals[to].add_small(sum, theirs.count),
                Partial::Other(_) => self.totals[to].add(theirs.value(), theirs.count),
                Partial::Overflowed(_) => {
                    let ours = std::mem::replace(&mut self.totals[to], theirs.clone());
                    match ours.sum {
                        Partial::Overflowed(about) => {
                            self.totals[to].sum =
                                Partial::Overflowed(about + theirs.about().unwrap_or_default());
                            self.totals[to].count += ours.count;
                        }
                        _ => self.totals[to].add(ours.value(), ours.count),
                    }
                }
            }
        }
    }

    pub(super) fn results(&self, groups: Range<usize>) -> Vector {
        let result = |total: &Total| match total.value()? {
            sum if self.is_average && total.count > 0 => {
                calculate(Arithmetic::Divide, sum, Value::integer(total.count)).ok()
            }
            sum => Some(sum),
        };
        self.totals[groups].iter().map(result).collect()
    }

    pub(super) fn bytes(&self) -> usize {
        self.totals.capacity() * size_of::<Total>()
    }
}
