//! `COUNT`.

use std::sync::Arc;

use triplet_dictionary::Id;

use super::{Accumulator, extend, group_of, results, same_kind};
use crate::context::Context;
use crate::expression::{Evaluator, Interner};
use crate::value::Value;
use crate::{Batch, Result};

pub(super) struct Count {
    context: Arc<Context>,
    /// `None` counts rows.
    argument: Option<Evaluator>,
    counts: Vec<u64>,
}

impl Count {
    pub(super) fn new(argument: Option<Evaluator>, context: &Arc<Context>) -> Self {
        Self { context: Arc::clone(context), argument, counts: Vec::new() }
    }
}

impl Accumulator for Count {
    fn update(&mut self, batch: &Batch, groups: &[u32], group_count: usize) -> Result<()> {
        extend(&mut self.counts, group_count);
        let counts = &mut self.counts[..];
        let column = self.argument.as_ref().and_then(Evaluator::column);
        match (&mut self.argument, column.map(|column| &batch.columns[column])) {
            (None, _) if groups.is_empty() => counts[0] += batch.len as u64,
            (None, _) => groups.iter().for_each(|&group| counts[group as usize] += 1),
            (_, Some(ids)) if groups.is_empty() => {
                counts[0] += ids.iter().filter(|id| !id.is_none()).count() as u64
            }
            (_, Some(ids)) => {
                for (&group, id) in groups.iter().zip(ids) {
                    counts[group as usize] += u64::from(!id.is_none());
                }
            }
            (Some(argument), None) => {
                argument.defined(batch, |row, defined| {
                    counts[group_of(groups, row)] += u64::from(defined)
                })?;
            }
        }
        Ok(())
    }

    fn merge(
        &mut self,
        other: Box<dyn Accumulator>,
        mapping: &[u32],
        group_count: usize,
    ) -> Result<()> {
        extend(&mut self.counts, group_count);
        for (count, &group) in same_kind::<Self>(other).counts.into_iter().zip(mapping) {
            self.counts[group as usize] += count;
        }
        Ok(())
    }

    fn finish(self: Box<Self>, group_count: usize, canonical: bool) -> Result<Vec<Id>> {
        let (context, mut interner) = (&self.context, Interner::default());
        results(self.counts, group_count, context, |count| {
            interner.id(context, Value::integer(count), canonical)
        })
    }

    fn bytes(&self) -> usize {
        self.counts.capacity() * size_of::<u64>()
    }
}
