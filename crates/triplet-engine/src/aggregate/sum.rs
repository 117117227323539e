//! `SUM` and `AVG`.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_value::calculate;

use super::{Accumulator, extend, group_of, results, same_kind};
use crate::context::Context;
use crate::expression::{Evaluator, Interner};
use crate::value::{Arithmetic, Numeric, Value};
use crate::{Batch, Result};

pub(super) struct Sum {
    context: Arc<Context>,
    argument: Evaluator,
    is_average: bool,
    totals: Vec<Total>,
}

#[derive(Clone, Copy)]
struct Total {
    /// A number or a duration, or `None` after an error.
    sum: Option<Value<'static>>,
    count: u64,
}

impl Default for Total {
    fn default() -> Self {
        Self { sum: Some(Value::integer(0)), count: 0 }
    }
}

impl Total {
    #[inline]
    fn add(&mut self, value: Option<Value<'static>>, count: u64) {
        if let (
            Some(Value::Number(Numeric::Integer(sum))),
            Some(Value::Number(Numeric::Integer(value))),
        ) = (&mut self.sum, value)
            && let Some(new) = sum.checked_add(value)
        {
            *sum = new;
        } else if count > 0 {
            self.sum = match (self.sum, value) {
                (_, Some(Value::Duration(_))) if self.count == 0 => value,
                (Some(sum), Some(value)) => calculate(Arithmetic::Add, sum, value).ok(),
                _ => None,
            };
        }
        self.count += count;
    }
}

impl Sum {
    pub(super) fn new(argument: Evaluator, is_average: bool, context: &Arc<Context>) -> Self {
        Self { context: Arc::clone(context), argument, is_average, totals: Vec::new() }
    }
}

impl Accumulator for Sum {
    fn update(&mut self, batch: &Batch, groups: &[u32], group_count: usize) -> Result<()> {
        extend(&mut self.totals, group_count);
        let totals = &mut self.totals[..];
        let mut others = Vec::new();
        self.argument.numbers(batch, |row, number| match number {
            Some(number) => totals[group_of(groups, row)].add(Some(Value::Number(number)), 1),
            None => others.push(row),
        })?;
        self.argument.durations(batch, &others, |row, it| totals[group_of(groups, row)].add(it, 1))
    }

    fn merge(
        &mut self,
        other: Box<dyn Accumulator>,
        mapping: &[u32],
        group_count: usize,
    ) -> Result<()> {
        extend(&mut self.totals, group_count);
        for (total, &group) in same_kind::<Self>(other).totals.into_iter().zip(mapping) {
            self.totals[group as usize].add(total.sum, total.count);
        }
        Ok(())
    }

    fn finish(self: Box<Self>, group_count: usize, canonical: bool) -> Result<Vec<Id>> {
        let (context, is_average, mut interner) =
            (&self.context, self.is_average, Interner::default());
        results(self.totals, group_count, context, |Total { sum, count }| {
            let result = match sum {
                Some(sum) if is_average && count > 0 => {
                    calculate(Arithmetic::Divide, sum, Value::integer(count)).ok()
                }
                _ => sum,
            };
            result.map_or(Ok(Id::NONE), |value| interner.id(context, value, canonical))
        })
    }

    fn bytes(&self) -> usize {
        self.totals.capacity() * size_of::<Total>()
    }
}
