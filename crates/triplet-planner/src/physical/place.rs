//! Putting an operator that treats each row on its own at the best place among joins.

use super::{Method, Plan, Step};
use crate::clause::JoinKind;
use crate::expression::Expr;
use crate::{Result, Var};

impl Plan {
    /// Applies `wrap` to this plan, or to one below it that always binds the `needed` variables
    /// and has few rows. It is told which, and below it must keep the order of rows.
    ///
    /// `wrap` adds the `fresh` variables. It goes down to where there are `slack` times the fewest
    /// rows on the way, since every operator above then gains from what it drops.
    pub(crate) fn wrap_low(
        mut self,
        (needed, fresh): (&[Var], &[Var]),
        slack: f64,
        wrap: impl FnOnce(Self, bool) -> Result<Self>,
    ) -> Result<Self> {
        let mut route = Vec::new();
        let mut chosen = 0;
        let mut fewest = self.rows;
        let mut plan = &self;
        while let Some(place) = plan.way_down(needed, fresh) {
            route.push(place);
            plan = &plan.inputs[place];
            if plan.rows <= slack * fewest {
                chosen = route.len();
                fewest = fewest.min(plan.rows);
            }
        }
        let mut above = Vec::new();
        for &place in &route[..chosen] {
            let input = self.inputs.remove(place);
            above.push((std::mem::replace(&mut self, input), place));
        }
        let rows = self.rows;
        let cost = self.cost;
        let mut plan = wrap(self, chosen > 0)?;
        let share = if rows > 0.0 { plan.rows / rows } else { 1.0 };
        let setup = plan.cost.setup - cost.setup;
        let mut before = cost.stream;
        while let Some((mut parent, place)) = above.pop() {
            parent.columns.extend(fresh.iter().filter_map(|&var| plan.column(var)));
            parent.cost.setup += setup.max(0.0);
            // What it does itself, it does for fewer rows, unless those only fill its table.
            let own = (parent.cost.stream - before).max(0.0);
            let stream = match place {
                0 => plan.cost.stream + own * share,
                _ => parent.cost.stream + (plan.cost.stream - before).max(0.0),
            };
            before = std::mem::replace(&mut parent.cost.stream, stream);
            parent.inputs.insert(place, plan);
            let rows = parent.rows * share;
            plan = parent.with_rows(rows);
        }
        Ok(plan)
    }

    fn way_down(&self, needed: &[Var], fresh: &[Var]) -> Option<usize> {
        let open = match &self.step {
            Step::Filter(condition) if !condition.vars().iter().any(|var| fresh.contains(var)) => 1,
            Step::Join(join) => match (&join.kind, join.method) {
                (JoinKind::Inner, Method::Merge | Method::Hash) => 2,
                (JoinKind::Inner, Method::Lookup | Method::Intersect(_)) => 1,
                _ => usize::from(fresh.is_empty()),
            },
            _ => 0,
        };
        let able =
            (0..open).filter(|&place| needed.iter().all(|&var| self.inputs[place].binds(var)));
        able.min_by(|&a, &b| self.inputs[a].rows.total_cmp(&self.inputs[b].rows))
    }

    /// This plan with a filter on each condition, each as low as it pays. Cheap ones come first.
    pub(crate) fn filter_low(self, mut conditions: Vec<Expr>) -> Result<Self> {
        conditions.sort_by_cached_key(Expr::is_costly);
        conditions.into_iter().try_fold(self, |plan, condition| {
            if !condition.is_deterministic() {
                return Ok(plan.filter(condition));
            }
            let needed: Vec<Var> =
                condition.vars().into_iter().filter(|&v| plan.place(v).is_some()).collect();
            let slack = if condition.is_costly() { 1.5 } else { 8.0 };
            plan.wrap_low((&needed, &[]), slack, |plan, _| Ok(plan.filter(condition)))
        })
    }
}
