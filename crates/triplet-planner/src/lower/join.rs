//! Inner joins: each connected component is ordered by a search, and then they are multiplied.

use std::cell::RefCell;

use super::{Lowering, in_order_of};
use crate::clause::JoinKind;
use crate::component::{Component, Other, Probe};
use crate::expression::Expr;
use crate::logical::{Node, Op, components};
use crate::parts::MOST_PARTS;
use crate::physical::{DEAR, Join, Method};
use crate::search::auto::Auto;
use crate::search::{Requirement, Search};
use crate::switches::Rewrite;
use crate::trace::Trace;
use crate::{Pattern, Plan, PlanError, Result, Var};

impl Lowering<'_> {
    /// A join, or a leaf on its own, under a filter of `conditions`.
    pub(super) fn join(
        &mut self,
        node: &Node,
        conditions: Vec<Expr>,
        required: Requirement,
    ) -> Result<Plan> {
        let inputs = parts_of(node);
        if inputs.len() > MOST_PARTS {
            let count = inputs.len();
            return Err(PlanError::Limit(format!(
                "the query joins {count} patterns, and the limit is {MOST_PARTS}"
            )));
        }
        if let Some(plan) = self.join_for_endpoints(inputs, &conditions)? {
            return Ok(plan);
        }
        let usual = self.ordered(node, conditions.clone(), required, true)?;
        self.theta_join(usual, inputs, &conditions, required)
    }

    /// The same with each component as the search orders it, or with `may_cycle` as a multiway join.
    pub(super) fn ordered(
        &mut self,
        node: &Node,
        mut conditions: Vec<Expr>,
        required: Requirement,
        may_cycle: bool,
    ) -> Result<Plan> {
        let inputs = parts_of(node);
        let mut plans = Vec::new();
        for members in self.groups(inputs) {
            let first = &inputs[members[0]];
            let mut decoded = conditions.iter().filter_map(Expr::decoded);
            let decoded = decoded.find(|var| members.len() == 1 && first.maybe.contains(var));
            let plan = self.component(inputs, &members, in_order_of(decoded, first, required))?;
            let has_others = members.iter().any(|&it| !matches!(inputs[it].op, Op::Pattern(_)));
            let plan = if has_others && members.len() > 1 { self.with_skew(plan)? } else { plan };
            let is_local = |var: &Var| plan.place(*var).is_some() || !node.maybe.contains(var);
            let local = conditions
                .extract_if(.., |it| it.is_deterministic() && it.vars().iter().all(is_local));
            let local: Vec<Expr> = local.collect();
            let mut plan = plan.filter_low(local.clone())?;
            let is_dear = plan.cost.total() > DEAR;
            if may_cycle
                && members.len() > 2
                && self.switches.choose(Rewrite::MultiwayJoin, is_dear)
            {
                let nodes = Vec::from_iter(members.iter().map(|&place| &inputs[place]));
                plan =
                    self.cheaper(Rewrite::MultiwayJoin, plan.clone(), true, required, |this| {
                        this.multiway_join(&nodes, &local, &plan, required)
                    })?;
            }
            plans.push(plan);
        }
        product(plans).filter_low(conditions)
    }

    /// The [`components`], with those of patterns alone made one if the search takes them so.
    fn groups<'n>(&self, nodes: impl IntoIterator<Item = &'n Node>) -> Vec<Vec<usize>> {
        if !self.planner.search.takes_unconnected() {
            return components(nodes.into_iter().map(|it| &it.maybe));
        }
        let nodes = Vec::from_iter(nodes);
        let mut groups = components(nodes.iter().map(|it| &it.maybe));
        let is_basic = |&place: &usize| matches!(nodes[place].op, Op::Pattern(_));
        let mut basic: Vec<usize> =
            groups.extract_if(.., |members| members.iter().all(is_basic)).flatten().collect();
        basic.sort_unstable();
        groups.extend((!basic.is_empty()).then_some(basic));
        groups
    }

    fn component(
        &mut self,
        inputs: &[Node],
        members: &[usize],
        required: Requirement,
    ) -> Result<Plan> {
        // To order many parts takes long, so that is done only a few times over.
        self.lowered += if self.alternatives > 0 { members.len().pow(2) / 16 } else { 0 };
        let mut patterns = Vec::new();
        let mut others = Vec::new();
        let mut nodes = Vec::new();
        for node in members.iter().map(|&place| &inputs[place]) {
            match &node.op {
                Op::Pattern(pattern) => {
                    patterns.push(pattern.clone());
                    continue;
                }
                Op::Path(path) => others.push(self.path(path)?),
                _ if members.len() == 1 => return self.lower(node, required),
                _ => others.push(Other {
                    plan: self.lower(node, Requirement::default())?,
                    probe: self.probe(node),
                }),
            }
            nodes.push(node);
        }
        let chosen = self.planner.search.clone();
        if others.is_empty() || chosen.takes_any_part() {
            return self.search(&*chosen, &patterns, others, &nodes, required);
        }
        // This search knows patterns only. What is joined with them is placed by cost, and so is
        // everything if given rows are among it, since the best order starts from those.
        if !nodes.iter().any(|node| matches!(node.op, Op::Table(_) | Op::Outer(_))) {
            let leaves = members
                .iter()
                .map(|&place| &inputs[place])
                .filter(|it| matches!(it.op, Op::Pattern(_)));
            for basic in self.groups(leaves) {
                let basic: Vec<Pattern> =
                    basic.into_iter().map(|place| patterns[place].clone()).collect();
                let plan =
                    self.search(&*chosen, &basic, Vec::new(), &[], Requirement::default())?;
                others.push(Other { plan, probe: Probe::Never });
            }
            patterns.clear();
        }
        self.search(&Auto, &patterns, others, &nodes, required)
    }

    /// `nodes` are what the first of the `others` were lowered from.
    fn search(
        &mut self,
        search: &dyn Search,
        patterns: &[Pattern],
        mut others: Vec<Other>,
        nodes: &[&Node],
        required: Requirement,
    ) -> Result<Plan> {
        if let ([], [_]) = (patterns, &others[..]) {
            return Ok(others.remove(0).plan);
        }
        let mut component = Component::new(patterns, others, self.statistics, self.constants)?;
        let mut trace =
            (self.traces.is_some() && !patterns.is_empty()).then(|| Trace::of(&component));
        let this = RefCell::new(&mut *self);
        let binder =
            |left, other: usize| this.borrow_mut().bind(left, nodes[other], JoinKind::Inner, None);
        component.binder = Some(&binder);
        let plan = search.plan(&component, required, trace.as_mut())?;
        if let Some((traces, mut trace)) = self.traces.as_mut().zip(trace) {
            trace.seed_as_in(&plan);
            traces.push(trace);
        }
        Ok(plan)
    }

    fn probe(&self, node: &Node) -> Probe {
        match node.op {
            Op::Union | Op::NonInnerJoin(_) | Op::Filter(_) | Op::Extend(..)
                if self.may_retry() =>
            {
                Probe::Bind(node.leaves() as f64)
            }
            _ => Probe::Never,
        }
    }
}

fn parts_of(node: &Node) -> &[Node] {
    if matches!(node.op, Op::Join) { &node.inputs } else { std::slice::from_ref(node) }
}

/// The product of plans that share no variable, with the largest streaming past the rest.
fn product(mut plans: Vec<Plan>) -> Plan {
    plans.sort_by(|a, b| b.rows.total_cmp(&a.rows));
    let multiply = |left: Plan, right| left.join_by(right, Join::inner(Method::Hash, Vec::new()));
    plans.into_iter().reduce(multiply).unwrap_or_else(Plan::unit)
}
