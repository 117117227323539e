//! Drops the columns that nothing above reads, so that they are never unpacked or copied, and finds
//! the computed values that nothing compares, which need no lookup in the dictionary.

use super::{Identity, Join, Method, Plan, Step};
use crate::Var;
use crate::clause::JoinKind;
use crate::expression::Expr;
use crate::variable::VarSet;

impl Plan {
    pub(super) fn prune(&mut self) {
        let stored = self.operators().flat_map(|(plan, _)| plan.stored_vars()).collect();
        self.keep(&self.vars().collect(), &VarSet::new(), &stored);
    }

    /// The variables in which it gives ids of the store's, or compares ids with another's.
    fn stored_vars(&self) -> Vec<Var> {
        match &self.step {
            Step::Scan(pattern, _) | Step::CountScan(pattern, ..) => {
                pattern.vars().map(|(_, var)| var).collect()
            }
            Step::Walk(walk) => walk.path.vars(),
            Step::Table(table) => table.vars.clone(),
            Step::Service(service) => service.scope().map(|(var, _)| var).collect(),
            Step::Extend(extension) if extension.value.passes_ids() => vec![extension.var],
            Step::ValueKeys(keys) if keys.side.is_some() => vec![keys.of],
            Step::Unfold(vars, rows) => {
                rows.iter().flatten().filter_map(|slot| slot.var()).chain(vars.clone()).collect()
            }
            _ => Vec::new(),
        }
        .into_iter()
        .chain(self.step.grouping().iter().flat_map(|it| &it.aggregates).map(|it| it.var))
        .collect()
    }

    /// Keeps just the `wanted` columns. The `compared` must have one id for each term, and those of
    /// them that are `stored` the store's.
    fn keep(&mut self, wanted: &VarSet, compared: &VarSet, stored: &VarSet) {
        while matches!(&self.step, Step::Extend(it) if !wanted.contains(&it.var) && self.inputs[0].place(it.var).is_none())
        {
            *self = self.inputs.remove(0);
        }
        self.columns.retain(|column| wanted.contains(&column.var));
        self.trim_order();
        if let Some(grouping) = self.step.grouping_mut() {
            grouping.aggregates.retain(|aggregate| wanted.contains(&aggregate.var));
            let is_compared = grouping.aggregates.iter().any(|it| compared.contains(&it.var));
            grouping.identity = if is_compared { Identity::Store } else { Identity::None };
        }
        if self.inputs.is_empty() {
            return;
        }
        let mut read = self.vars().collect::<VarSet>();
        let mut compared = compared.clone();
        let mut compare = Vec::new();
        match &mut self.step {
            Step::Join(join) => compare = compared_by(join, &self.inputs, &mut read),
            Step::Filter(condition) => read.extend(condition.vars()),
            Step::Extend(extension) => {
                compare.extend(self.inputs[0].column(extension.var).map(|column| column.var));
                extension.identity = match compared.contains(&extension.var) || !compare.is_empty()
                {
                    true if stored.contains(&extension.var) => Identity::Store,
                    true => Identity::Query,
                    false => Identity::None,
                };
                read.extend(extension.value.vars());
            }
            Step::ValueKeys(keys) if keys.side.is_none() => read.extend([keys.of]),
            Step::ValueKeys(keys) => compare.push(keys.of),
            Step::OrderClass { of, .. } => compare.push(*of),
            Step::MultiwayJoin(order) => compare.extend(&*order),
            Step::TopWithTies(key, _) => read.extend([key.var]),
            Step::HashDistinct | Step::SortedDistinct => compare.extend(self.inputs[0].vars()),
            Step::Slice(slice) => compare.extend(&slice.per),
            Step::Sort(keys) | Step::TopK(keys, _) => read.extend(keys.iter().map(|key| key.var)),
            Step::OrderedPrefix(var, _) | Step::InOrder(var) => read.extend([*var]),
            Step::HashAggregate(grouping) | Step::SortedAggregate(grouping) => {
                read.clear();
                compare.extend(&grouping.keys);
                for aggregate in &grouping.aggregates {
                    read.extend(aggregate.argument.iter().flat_map(Expr::vars));
                    compare.extend(aggregate.distinct.iter().flatten());
                }
            }
            Step::Service(service) => compare.extend(service.scope().map(|(var, _)| var)),
            Step::Unfold(_, rows) => {
                compare.extend(rows.iter().flatten().filter_map(|slot| slot.var()))
            }
            _ => {}
        }
        read.extend(&compare);
        compared.extend(compare);
        for place in 0..self.inputs.len() {
            let special = match &self.step {
                Step::Join(join) if place > 0 => Some(read_of_right(join, &self.inputs[0], &read)),
                _ => None,
            };
            crate::deeper(|| {
                self.inputs[place].keep(special.as_ref().unwrap_or(&read), &compared, stored)
            });
        }
    }
}

fn compared_by(join: &Join, inputs: &[Plan], read: &mut VarSet) -> Vec<Var> {
    read.extend(join.condition.iter().flat_map(Expr::vars));
    let shared = inputs[1..].iter().flat_map(|right| inputs[0].shared(right));
    shared.chain(join.keys.iter().copied()).collect()
}

/// Where the left row gives the keys to the right input, that need not give them back.
fn read_of_right(join: &Join, left: &Plan, read: &VarSet) -> VarSet {
    let mut read = read.clone();
    if !matches!(join.method, Method::Merge | Method::Hash) {
        let is_overlap =
            |var: &Var| matches!(&join.kind, JoinKind::Minus(vars) if vars.contains(var));
        read.retain(|var| !join.keys.contains(var) || !left.binds(*var) || is_overlap(var));
    }
    if let Method::Bind(var) | Method::Intersect(var) = join.method {
        read.insert(var);
    }
    read
}
