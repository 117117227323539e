//! Building the operators of `ORDER BY`.

use triplet_planner::physical::Step;
use triplet_planner::{Plan, SortKey, Var};

use super::{Builder, Sideways};
use crate::Result;
use crate::operator::ordered_prefix::ordered_prefix;
use crate::pipeline::Pipeline;
use crate::sort::{Key, Order, sort, top_k};

/// Adds the other columns of `plan` as keys, so that pages of one answer fit together.
pub(super) fn break_ties(keys: &mut Vec<Key>, plan: &Plan, sideways: &Sideways) {
    for (place, var) in plan.vars().enumerate() {
        if !keys.iter().any(|key| key.place == place && key.order != Order::Values) {
            let order = if sideways.outer(var).is_some() { Order::Ids } else { Order::Terms };
            keys.push(Key { place, descending: false, order });
        }
    }
}

impl Builder {
    /// At least the `first` rows by `keys`, with the columns of the input.
    pub(super) fn sort(
        &self,
        plan: &Plan,
        keys: &[SortKey],
        first: Option<u64>,
        sideways: &Sideways,
    ) -> Result<Pipeline> {
        let inner = &plan.inputs[0];
        let context = &self.context;
        let keeps_ties = matches!(plan.step, Step::TopWithTies(..));
        let key = |(index, key): (usize, &SortKey)| {
            let order =
                if index + 1 < keys.len() || keeps_ties { Order::Values } else { Order::Terms };
            Some(Key { place: inner.place(key.var)?, descending: key.descending, order })
        };
        let mut keys = Vec::from_iter(keys.iter().enumerate().filter_map(key));
        let width = inner.columns.len();
        break_ties(&mut keys, inner, sideways);
        let input = self.input(plan, &sideways.on(|_| first.is_none()))?;
        let sorted = match first {
            _ if keys.is_empty() => return Ok(input),
            Some(first) => top_k(&input, width, &keys, first, keeps_ties, context)?,
            None => sort(&input, width, &keys, context)?,
        };
        context
            .profile
            .iter()
            .filter(|_| sorted.source_rows().is_none())
            .for_each(|it| it.record_spill(plan.number));
        Ok(sorted)
    }

    pub(super) fn ordered_prefix(
        &self,
        plan: &Plan,
        var: Var,
        first: u64,
        sideways: &Sideways,
    ) -> Result<Pipeline> {
        let place = plan.inputs[0].place(var).unwrap_or_default();
        ordered_prefix(&self.input(plan, &sideways.unfiltered())?, place, first, &self.context)
    }
}
