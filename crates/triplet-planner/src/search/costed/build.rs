//! From a chosen candidate to its plan.

use super::space::{Choice, How, Space};
use crate::component::Probe;
use crate::physical::{Join, Method, Step};
use crate::{Plan, Result};

impl Space<'_> {
    pub(crate) fn build(&self, choice: Choice) -> Result<Plan> {
        let candidate = &self.candidates[choice];
        let component = self.component;
        let build = |choice| crate::deeper(|| self.build(choice));
        let other = |part: usize| &component.others[part - component.patterns.len()];
        let looked_up = |left: Plan, right: Plan| {
            let mut keys = left.shared(&right);
            // The far end of a walk is a key only if it always says where to stop.
            keys.retain(|&var| !matches!(&right.step, Step::Walk(walk) if walk.path.ends[0].var() != Some(var) && !left.binds(var)));
            left.join_by(right, Join::inner(Method::Lookup, keys))
        };
        let mut plan = match candidate.how {
            How::Scan(part, bucket) => return component.scan(part, bucket),
            How::Given(part) => return Ok(other(part).plan.clone()),
            How::Merge(left, right) => {
                let left = build(left)?;
                let right = build(right)?;
                let keys = left.common_order(&right).to_vec();
                left.join_by(right, Join::inner(Method::Merge, keys))
            }
            How::Hash(left, right) => {
                let left = build(left)?;
                let right = build(right)?;
                let keys = left.hash_keys(&right);
                left.join_by(right, Join::inner(Method::Hash, keys))
            }
            How::Lookup(left, part, bucket) => {
                looked_up(build(left)?, component.scan(part, bucket)?)
            }
            How::Walk(left, part, end) => match &other(part).probe {
                Probe::Walk(walks) => looked_up(build(left)?, walks[end].clone()),
                _ => build(left)?.join(other(part).plan.clone()),
            },
            How::Bind(left, part) => {
                let left = build(left)?;
                let alone = &other(part).plan;
                let Some(binder) = &component.binder else { return Ok(left.join(alone.clone())) };
                // Only now is the right input planned for these rows, and it may not gain by them.
                let hashed = left.clone().join(alone.clone());
                let bound = binder(left, part - component.patterns.len())?;
                return Ok(if bound.cost.total() < hashed.cost.total() { bound } else { hashed });
            }
            How::Intersect(left, var) => {
                let legs = self
                    .legs(left.map(|left| self.candidates[left].parts).unwrap_or_default(), var)?;
                let legs =
                    legs.into_iter().map(|(part, access)| component.scan(part, access.bucket));
                let mut legs = legs.collect::<Result<Vec<Plan>>>()?;
                let left = left.map_or_else(|| Ok(Plan::unit()), build)?;
                let keys: Vec<_> = left
                    .vars()
                    .filter(|&var| legs.iter().any(|leg| leg.place(var).is_some()))
                    .collect();
                let mut plan =
                    left.join_by(legs.remove(0), Join::inner(Method::Intersect(var), keys));
                plan.order.extend(plan.inputs[0].columns.is_empty().then_some(var));
                plan.inputs.append(&mut legs);
                plan
            }
        };
        if !matches!(candidate.how, How::Merge(..) | How::Hash(..)) {
            plan.inputs[1..]
                .iter_mut()
                .for_each(|it| (it.rows, it.order) = (candidate.rows, Vec::new()));
        }
        plan.cost = candidate.cost;
        Ok(plan.with_rows(candidate.rows))
    }
}
