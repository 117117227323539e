//! `SUM` and `AVG`.

use std::sync::Arc;

use triplet_dictionary::Id;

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
    /// `None` after an error.
    sum: Option<Numeric>,
    count: u64,
}

impl Default for Total {
    fn default() -> Self {
        Self { sum: Some(Numeric::Integer(0)), count: 0 }
    }
}

impl Total {
    #[inline]
    fn add(&mut self, number: Option<Numeric>, count: u64) {
        self.count += count;
        if let (Some(Numeric::Integer(sum)), Some(Numeric::Integer(value))) =
            (&mut self.sum, number)
            && let Some(new) = sum.checked_add(value)
        {
            *sum = new;
        } else {
            self.add_promoted(number);
        }
    }

    fn add_promoted(&mut self, number: Option<Numeric>) {
        self.sum =
            self.sum.zip(number).and_then(|(sum, number)| Arithmetic::Add.apply(sum, number));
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
        self.argument.numbers(batch, |row, number| {
            totals[group_of(groups, row)].add(number, 1);
        })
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
                    Arithmetic::Divide.apply(sum, Numeric::Integer(count.into()))
                }
                _ => sum,
            };
            result.map_or(Ok(Id::NONE), |number| {
                interner.id(context, Value::Number(number), canonical)
            })
        })
    }

    fn bytes(&self) -> usize {
        self.totals.capacity() * size_of::<Total>()
    }
}
