//! From a chosen candidate to its plan.

use super::space::{Choice, How, Space};
use crate::group::Probe;
use crate::plan::{Join, Method, Step};
use crate::{Plan, Result};

/// Makes the bind join of a plan with the node at a place among a join's inputs.
pub(crate) type Binder<'a> = dyn FnMut(Plan, usize) -> Result<Plan> + 'a;

impl Space<'_> {
    pub(crate) fn build(&self, choice: Choice, binder: &mut Binder<'_>) -> Result<Plan> {
        let (candidate, group) = (&self.candidates[choice], self.group);
        let mut build = |choice| crate::deeper(|| self.build(choice, binder));
        let other = |part: usize| &group.others[part - group.patterns.len()];
        let looked_up = |left: Plan, right: Plan| {
            let mut keys = left.shared(&right);
            // The far end of a walk is a key only if it always says where to stop.
            keys.retain(|&var| !matches!(&right.step, Step::Walk(path) if path.ends[0].var() != Some(var) && !left.binds(var)));
            left.join_by(right, Join::inner(Method::Lookup, keys))
        };
        let mut plan = match candidate.how {
            How::Scan(part, bucket) => return group.scan(part, bucket),
            How::Given(part) => return Ok(other(part).plan.clone()),
            How::Merge(left, right) => {
                let (left, right) = (build(left)?, build(right)?);
                let keys = left.common_order(&right).to_vec();
                left.join_by(right, Join::inner(Method::Merge, keys))
            }
            How::Hash(left, right) => {
                let (left, right) = (build(left)?, build(right)?);
                let keys = left.hash_keys(&right);
                left.join_by(right, Join::inner(Method::Hash, keys))
            }
            How::Lookup(left, part, bucket) => looked_up(build(left)?, group.scan(part, bucket)?),
            How::Walk(left, part, end) => match &other(part).probe {
                Probe::Walk(walks) => looked_up(build(left)?, walks[end].clone()),
                _ => build(left)?.join(other(part).plan.clone()),
            },
            How::Bind(left, part) => {
                let (left, alone) = (build(left)?, other(part));
                let hashed = left.clone().join(alone.plan.clone());
                let Probe::Bind(place, _) = alone.probe else { return Ok(hashed) };
                // Only now is the right input planned for these rows, and it may not gain by them.
                let bound = binder(left, place)?;
                return Ok(if bound.cost.total() < hashed.cost.total() { bound } else { hashed });
            }
        };
        if let (How::Lookup(..) | How::Walk(..), [_, right]) = (candidate.how, &mut plan.inputs[..])
        {
            (right.rows, right.order) = (candidate.rows, Vec::new());
        }
        plan.cost = candidate.cost;
        Ok(plan.with_rows(candidate.rows))
    }
}
