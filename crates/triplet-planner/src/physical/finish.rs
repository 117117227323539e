//! The passes over a whole plan, in their order.

use super::{Plan, Step};
use crate::switches::{Rewrite, Rewrites, Switches};

impl Plan {
    /// Readies a query's root for the engine, and gives the rewrites that have shaped it.
    pub(crate) fn finish(&mut self, switches: Switches) -> Rewrites {
        let made =
            |plan: &Self| plan.operators().fold(Rewrites::default(), |all, it| all | it.0.rewrites);
        let mut rewrites = made(self);
        self.prune();
        self.skip_repeats(true, switches);
        if self.operators().any(|(it, _)| it.may_condense()) {
            rewrites.add(Rewrite::CondensePath);
        }
        self.materialize(false);
        self.partition();
        let mut open = vec![&mut *self];
        for number in 0.. {
            let Some(plan) = open.pop() else { break };
            plan.number = number;
            open.extend(plan.inputs.iter_mut().rev());
        }
        rewrites | made(self)
    }

    fn may_condense(&self) -> bool {
        matches!(&self.step, Step::Walk(it) if it.condense_after.is_some() && it.path.ends[0].var().is_some())
    }
}
