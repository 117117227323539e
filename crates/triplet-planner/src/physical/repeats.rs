//! Hands down whether it matters how often a row comes, once the columns that nothing reads are gone.
//! Where it does not, a join that adds no column stops at its first match, and the walks of a path
//! whose starts nothing reads do not go where another has been.

use super::{Join, Method, Plan, Step};
use crate::clause::JoinKind;
use crate::expression::{Aggregate, Expr};
use crate::switches::{Rewrite, Switches};

impl Plan {
    /// Its reader `counts` if repeats matter to that.
    pub(super) fn skip_repeats(&mut self, counts: bool, switches: Switches) {
        let counts = counts || !self.step.is_deterministic();
        if !counts {
            self.test_once(switches);
            self.match_once(switches);
        }
        let join = if let Step::Join(join) = &self.step { Some(join) } else { None };
        let needs_one = join.is_some_and(|join| join.kind.needs_one());
        for (place, input) in self.inputs.iter_mut().enumerate() {
            // One step tells that a walk leads somewhere, so there is nothing to gain by sharing.
            if let Step::Walk(walk) = &mut input.step
                && needs_one
                && walk.path.ends[0] != walk.path.ends[1]
                && walk.path.ends[1]
                    .var()
                    .is_some_and(|end| join.is_some_and(|it| !it.keys.contains(&end)))
            {
                walk.condense_after = None;
            }
            let counts = match &self.step {
                step if !step.is_deterministic() => true,
                Step::HashDistinct | Step::SortedDistinct => false,
                Step::HashAggregate(it) | Step::SortedAggregate(it) => {
                    !it.aggregates.iter().all(Aggregate::ignores_repeats)
                }
                Step::TopWithTies(..) => false,
                Step::Join(join) if place > 0 && !join.kind.gives_pairs() => !needs_one,
                Step::Slice(_) | Step::TopK(..) | Step::OrderedPrefix(..) | Step::Service(_) => {
                    true
                }
                _ => counts,
            };
            crate::deeper(|| input.skip_repeats(counts, switches));
        }
    }

    /// Makes filters the condition of the join below them, if one of its sides adds no column then.
    fn test_once(&mut self, switches: Switches) {
        let mut conditions = Vec::new();
        let mut below = &*self;
        while let Step::Filter(condition) = &below.step {
            conditions.insert(0, condition.clone());
            below = &below.inputs[0];
        }
        let (Step::Join(join), [left, right]) = (&below.step, &below.inputs[..]) else { return };
        let has_all = |ours: &Self, theirs: &Self| {
            self.vars().all(|var| ours.binds(var) || theirs.place(var).is_none())
        };
        let can_swap = join.method == Method::Hash
            && self.order.is_empty()
            && join.keys.iter().any(|&key| left.binds(key) && right.binds(key));
        let swaps = !has_all(left, right);
        if conditions.is_empty()
            || !conditions.iter().all(Expr::is_deterministic)
            || join.kind != JoinKind::Inner
            || !join.bands.is_empty()
            || swaps && !(can_swap && has_all(right, left))
            || !switches.choose(Rewrite::SemiJoin, true)
        {
            return;
        }
        let condition = Expr::all(join.condition.iter().cloned().chain(conditions).collect());
        let step = Step::Join(Join { condition, ..join.clone() });
        while let Step::Filter(_) = self.step {
            let below = self.inputs.remove(0);
            self.step = below.step;
            self.inputs = below.inputs;
        }
        self.step = step;
        self.inputs.rotate_left(usize::from(swaps));
    }

    fn match_once(&mut self, switches: Switches) {
        let (Step::Join(join), [left, right, ..]) = (&mut self.step, &mut self.inputs[..]) else {
            return;
        };
        let added = |it: &&super::Column| !left.binds(it.var) && right.place(it.var).is_some();
        let added = self.columns.iter().filter(added).count();
        if join.kind != JoinKind::Inner {
        } else if added == 0 && switches.choose(Rewrite::SemiJoin, true) {
            join.kind = JoinKind::Semi;
            self.rewrites.add(Rewrite::SemiJoin);
        } else if let (Step::Walk(walk), Method::Lookup, None) =
            (&mut right.step, join.method, &join.condition)
            && let Some(end) = walk.path.ends[1].var().filter(|&end| left.place(end).is_none())
            && walk.path.ends[0] != walk.path.ends[1]
            && self.columns.iter().all(|it| it.var == end || Some(it.var) == walk.path.graphs.var())
            && walk.path.ends[0].var().is_some()
            && switches.allows(Rewrite::SharedWalk)
        {
            walk.is_shared = true;
            walk.condense_after = None;
            self.rewrites.add(Rewrite::SharedWalk);
        }
    }
}
