//! Building the operators of `ORDER BY`.

use triplet_planner::{Plan, SortKey, Var};

use super::{Builder, Sideways};
use crate::Result;
use crate::operator::ordered_prefix::ordered_prefix;
use crate::pipeline::Pipeline;
use crate::sort::{Key, Order, sort, top_k};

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
        let key = |(index, key): (usize, &SortKey)| {
            let order = if index + 1 < keys.len() { Order::Values } else { Order::Terms };
            Some(Key { place: inner.place(key.var)?, descending: key.descending, order })
        };
        let mut keys = Vec::from_iter(keys.iter().enumerate().filter_map(key));
        // The other columns break ties, so that pages of one answer fit together.
        let width = inner.columns.len();
        let is_settled =
            |&place: &usize| keys.iter().any(|key| key.place == place && key.order == Order::Terms);
        let tie_breaker = |place: usize| {
            let order = if sideways.outer(inner.columns[place].var).is_some() {
                Order::Ids
            } else {
                Order::Terms
            };
            Key { place, descending: false, order }
        };
        keys.extend(Vec::from_iter((0..width).filter(|place| !is_settled(place)).map(tie_breaker)));
        let input = self.input(plan, &sideways.on(|_| first.is_none()))?;
        let sorted = match first {
            _ if keys.is_empty() => return Ok(input),
            Some(first) => top_k(&input, width, &keys, first, context)?,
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
