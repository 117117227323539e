//! The right input of a bind join is run for each chunk of left rows. Parts of it that read no left
//! row are worked out once, if another run could give other rows or could not be narrowed.

use super::{Method, Plan, Step};
use crate::expression::Aggregate;

impl Plan {
    /// `is_repeated` says that it is on the right of a bind join.
    pub(super) fn materialize(&mut self, is_repeated: bool) {
        let is_kept = is_repeated && self.is_worth_keeping() && !self.reads_outer_rows();
        let is_bind =
            matches!(&self.step, Step::Join(join) if matches!(join.method, Method::Bind(_)));
        for (place, input) in self.inputs.iter_mut().enumerate() {
            crate::deeper(|| input.materialize(is_repeated && !is_kept || is_bind && place > 0));
        }
        if is_kept {
            let may_repeat = self.operators().all(|(plan, _)| plan.step.is_deterministic());
            *self = std::mem::replace(self, Self::unit()).then(Step::Materialize { may_repeat });
        }
    }

    fn is_worth_keeping(&self) -> bool {
        match &self.step {
            _ if !self.step.is_deterministic() => true,
            Step::Slice(_) | Step::TopWithTies(..) => true,
            Step::HashAggregate(grouping) => {
                grouping.keys.is_empty() || grouping.aggregates.iter().any(Aggregate::follows_order)
            }
            _ => false,
        }
    }

    /// Whether it reads the rows of a bind join above it.
    pub(crate) fn reads_outer_rows(&self) -> bool {
        let mut own = Vec::new();
        self.operators().any(|(plan, _)| match &plan.step {
            Step::Join(join) => {
                own.extend(if let Method::Bind(tag) = join.method { Some(tag) } else { None });
                false
            }
            Step::Outer(tag) => !own.contains(tag),
            _ => false,
        })
    }
}
