//! Drops the columns that nothing above reads, so that they are never unpacked or copied, and finds
//! the computed values that nothing compares, which need no lookup in the dictionary.

use super::{Join, JoinKind, Method, Plan, Step};
use crate::Var;
use crate::algebra::VarSet;
use crate::expression::{AggregateFunction, Expr};

impl Plan {
    /// Readies a query's root for the engine.
    pub(crate) fn finish(&mut self) {
        self.prune(&self.vars().collect(), &VarSet::new(), &mut 0);
    }

    /// Keeps just the `wanted` columns, of which the `compared` must have canonical ids.
    fn prune(&mut self, wanted: &VarSet, compared: &VarSet, next: &mut u32) {
        while matches!(&self.step, Step::Extend(it) if !wanted.contains(&it.var) && self.inputs[0].place(it.var).is_none())
        {
            *self = self.inputs.remove(0);
        }
        (self.number, *next) = (*next, *next + 1);
        self.columns.retain(|column| wanted.contains(&column.var));
        self.trim_order();
        if self.inputs.is_empty() {
            return;
        }
        let (mut read, mut compared) = (self.vars().collect::<VarSet>(), compared.clone());
        let mut compare = Vec::new();
        match &mut self.step {
            Step::Join(join) => compare = compared_by(join, &self.inputs, &mut read),
            Step::Filter(condition) => read.extend(condition.vars()),
            Step::Extend(extension) => {
                compare.extend(self.inputs[0].column(extension.var).map(|column| column.var));
                extension.canonical = compared.contains(&extension.var) || !compare.is_empty();
                // An expression may pass an id through.
                match extension.canonical {
                    true => compare.extend(extension.value.vars()),
                    false => read.extend(extension.value.vars()),
                }
            }
            Step::ValueKeys(keys) => compare.push(keys.of),
            Step::Distinct => compare.extend(self.inputs[0].vars()),
            Step::Slice(slice) => compare.extend(&slice.per),
            Step::Sort(keys, _) => read.extend(keys.iter().map(|key| key.var)),
            Step::Group(grouping) => {
                grouping.aggregates.retain(|aggregate| wanted.contains(&aggregate.var));
                grouping.canonical =
                    grouping.aggregates.iter().any(|it| compared.contains(&it.var));
                read.clear();
                compare.extend(&grouping.keys);
                for aggregate in &mut grouping.aggregates {
                    let is_bound = |it: &Expr| it.is_certain(|var| self.inputs[0].binds(var));
                    aggregate.argument.take_if(|it| {
                        aggregate.function == AggregateFunction::Count && is_bound(it)
                    });
                    let vars = aggregate.argument.iter().flat_map(Expr::vars);
                    if grouping.canonical {
                        compare.extend(vars)
                    } else {
                        read.extend(vars)
                    }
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
                self.inputs[place].prune(special.as_ref().unwrap_or(&read), &compared, next)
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
