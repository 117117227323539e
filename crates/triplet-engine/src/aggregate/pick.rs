//! `MIN`, `MAX` and `SAMPLE`, which pick one of a group's terms.

use std::cmp::Ordering;
use std::sync::Arc;

use triplet_dictionary::Id;

use super::{Accumulator, extend, group_of, results, same_kind};
use crate::context::Context;
use crate::expression::{Evaluator, Interner};
use crate::order::Orderer;
use crate::value::Value;
use crate::{Batch, Result};

pub(super) struct Pick {
    context: Arc<Context>,
    argument: Evaluator,
    /// How a term must compare with the one picked to replace it. `None` keeps the first.
    better: Option<Ordering>,
    orderer: Orderer,
    picked: Vec<Id>,
    ids: Vec<Id>,
}

impl Pick {
    pub(super) fn new(
        argument: Evaluator,
        better: Option<Ordering>,
        context: &Arc<Context>,
    ) -> Self {
        let (orderer, context) = (Orderer::new(context), Arc::clone(context));
        Self { context, argument, better, orderer, picked: Vec::new(), ids: Vec::new() }
    }

    fn offer(&mut self, ids: &[Id], groups: &[u32], group_count: usize) -> Result<()> {
        extend(&mut self.picked, group_count);
        for (row, &id) in ids.iter().enumerate().filter(|(_, id)| !id.is_none()) {
            if row % 4096 == 4095 {
                self.context.check()?;
            }
            let picked = &mut self.picked[group_of(groups, row)];
            if picked.is_none()
                || (self.better.is_some()
                    && Some(self.orderer.compare(id, *picked)?) == self.better)
            {
                *picked = id;
            }
        }
        Ok(())
    }
}

impl Accumulator for Pick {
    fn update(&mut self, batch: &Batch, groups: &[u32], group_count: usize) -> Result<()> {
        if let Some(column) = self.argument.column() {
            return self.offer(&batch.columns[column], groups, group_count);
        }
        let mut ids = std::mem::take(&mut self.ids);
        self.argument.ids(batch, false, &mut ids)?;
        self.offer(&ids, groups, group_count)?;
        self.ids = ids;
        Ok(())
    }

    fn merge(
        &mut self,
        other: Box<dyn Accumulator>,
        mapping: &[u32],
        group_count: usize,
    ) -> Result<()> {
        let picked = same_kind::<Self>(other).picked;
        self.offer(&picked[..picked.len().min(mapping.len())], mapping, group_count)
    }

    fn finish(self: Box<Self>, group_count: usize, canonical: bool) -> Result<Vec<Id>> {
        let (context, mut interner) = (&self.context, Interner::default());
        results(self.picked, group_count, context, |id| {
            interner.id(context, Value::Id(id), canonical)
        })
    }

    fn bytes(&self) -> usize {
        self.picked.capacity() * size_of::<Id>()
    }
}
