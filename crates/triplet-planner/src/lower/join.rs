//! Inner joins: each connected component is ordered by a search, and then they are multiplied.

use hashbrown::HashMap;

use super::Lowering;
use crate::algebra::{Node, Op};
use crate::explain::Trace;
use crate::expression::Expr;
use crate::group::{Group, Other, Probe};
use crate::parts::MOST_PARTS;
use crate::plan::{Computed, Join, JoinKind, Method};
use crate::search::{Want, costed};
use crate::{Pattern, Plan, PlanError, Result, Var};

impl Lowering<'_> {
    /// A join, or a leaf on its own, under a filter of `conditions`.
    pub(super) fn join(
        &mut self,
        node: &Node,
        mut conditions: Vec<Expr>,
        want: Want,
    ) -> Result<Plan> {
        let inputs =
            if matches!(node.op, Op::Join) { &node.inputs[..] } else { std::slice::from_ref(node) };
        if inputs.len() > MOST_PARTS {
            let count = inputs.len();
            return Err(PlanError::Limit(format!(
                "the query joins {count} patterns, and the limit is {MOST_PARTS}"
            )));
        }
        let components = components(inputs);
        let mut plans = Vec::new();
        for members in &components {
            let plan = self.component(inputs, members, want)?;
            let is_local = |var: &Var| plan.place(*var).is_some() || !node.maybe.contains(var);
            let local = conditions
                .extract_if(.., |it| it.is_deterministic() && it.vars().iter().all(is_local));
            let local = local.collect();
            plans.push(plan.filter_low(local)?);
        }
        self.product(plans, &conditions).filter_low(conditions)
    }

    fn component(&mut self, inputs: &[Node], members: &[usize], want: Want) -> Result<Plan> {
        let (mut patterns, mut others) = (Vec::new(), Vec::new());
        for &place in members {
            match &inputs[place].op {
                Op::Pattern(pattern) => patterns.push(pattern.clone()),
                Op::Path(path) => others.push(self.path(path)?),
                _ => {
                    let want = if members.len() == 1 { want } else { Want::default() };
                    others.push(Other {
                        plan: self.lower(&inputs[place], want)?,
                        probe: self.probe(inputs, place),
                    });
                }
            }
        }
        // The searches know patterns only. What is joined with them is placed by cost, and so is
        // everything if given rows are among it, since the best order starts from those.
        let is_seeded =
            members.iter().any(|&place| matches!(inputs[place].op, Op::Table(_) | Op::Outer(_)));
        if !is_seeded {
            let nodes = members
                .iter()
                .map(|&place| &inputs[place])
                .filter(|it| matches!(it.op, Op::Pattern(_)));
            for basic in components(nodes) {
                let basic: Vec<Pattern> =
                    basic.into_iter().map(|place| patterns[place].clone()).collect();
                others.push(Other { plan: self.search(&basic)?, probe: Probe::Never });
            }
            patterns.clear();
        }
        if let ([], [_]) = (&patterns[..], &others[..]) {
            return Ok(others.remove(0).plan);
        }
        let group = Group::new(&patterns, others, self.statistics, self.constants)?;
        costed::plan(&group, want, &mut |left, place| {
            self.bind(left, &inputs[place], JoinKind::Inner, None)
        })
    }

    fn search(&mut self, patterns: &[Pattern]) -> Result<Plan> {
        let group = Group::new(patterns, Vec::new(), self.statistics, self.constants)?;
        let trace = self.traces.as_mut().and_then(|traces| {
            traces.push(Trace::of(&group));
            traces.last_mut()
        });
        self.planner.search.plan(&group, trace)
    }

    fn probe(&self, inputs: &[Node], place: usize) -> Probe {
        match inputs[place].op {
            Op::Union | Op::Attach(_) | Op::Filter(_) | Op::Extend(..) if self.may_retry() => {
                Probe::Bind(place, inputs[place].leaves() as f64)
            }
            _ => Probe::Never,
        }
    }

    /// The product of plans that share no variable, with the largest streaming past the rest. Two
    /// between which a condition asks for equal values are joined on a key of that value.
    fn product(&mut self, mut plans: Vec<Plan>, conditions: &[Expr]) -> Plan {
        for (_, a, b) in conditions.iter().filter_map(Expr::equates) {
            let holder = |var| plans.iter().position(|plan| plan.place(var).is_some());
            let Some((first, second)) =
                holder(a).zip(holder(b)).filter(|(first, second)| first != second)
            else {
                continue;
            };
            let key = self.variables.hidden();
            let mut take = |place: usize| {
                plans
                    .remove(place)
                    .extend(key, Computed::ValueKey(if place == first { a } else { b }))
            };
            let joined = take(first.max(second)).join(take(first.min(second)));
            plans.push(joined);
        }
        plans.sort_by(|a, b| b.rows.total_cmp(&a.rows));
        let multiply =
            |left: Plan, right| left.join_by(right, Join::inner(Method::Hash, Vec::new()));
        plans.into_iter().reduce(multiply).unwrap_or_else(Plan::unit)
    }
}

/// The places of the nodes, in sets that share no variable with each other.
fn components<'a>(nodes: impl IntoIterator<Item = &'a Node>) -> Vec<Vec<usize>> {
    let (mut labels, mut holders) = (Vec::new(), HashMap::new());
    for (place, node) in nodes.into_iter().enumerate() {
        labels.push(place);
        for &var in &node.maybe {
            let (ours, theirs) = (labels[place], labels[*holders.entry(var).or_insert(place)]);
            if ours != theirs {
                labels
                    .iter_mut()
                    .filter(|label| **label == ours.max(theirs))
                    .for_each(|label| *label = ours.min(theirs));
            }
        }
    }
    let members = |label| (label..labels.len()).filter(|&place| labels[place] == label).collect();
    (0..labels.len()).filter(|&place| labels[place] == place).map(members).collect()
}
