//! From the logical plan to the physical one.

mod aggregate;
mod band_join;
mod bipartition;
mod count_scan;
mod disjunction;
mod eager;
mod elimination;
mod expression_join;
mod extremes;
mod group_join;
mod join;
mod modifiers;
mod multiway;
mod non_inner_join;
mod non_inner_theta_join;
mod partial;
mod path;
mod service;
mod skew;
mod split_aggregates;
mod theta_join;
mod top_k;

use hashbrown::HashMap;
use triplet_dictionary::Id;
use triplet_statistics::Statistics;

use crate::clause::Table;
use crate::expression::Expr;
use crate::logical::{NamedGraphs, Node, Op};
use crate::physical::{Column, Step};
use crate::search::Requirement;
use crate::switches::{Rewrite, Switches};
use crate::trace::Trace;
use crate::{Constants, Plan, Planner, Result, Var, Variables};

/// After so many nodes have been lowered, no part is planned a second way. Without a bound, each
/// level of nesting would double the work.
const MOST_RETRIED: usize = 4000;

/// A plan that costs less than this is not worth planning another way.
const CHEAP: f64 = 60_000.0;
/// A bind join runs its right input again for each so many left rows.
const CHUNK_ROWS: f64 = 32_768.0;

pub(crate) struct Lowering<'a> {
    planner: &'a Planner,
    switches: Switches,
    /// The memory budget of the run, in bytes.
    memory: usize,
    statistics: &'a Statistics,
    constants: &'a Constants,
    variables: &'a mut Variables,
    pub(crate) traces: Option<Vec<Trace>>,
    /// The outer rows of the bind joins that are being planned, by tag.
    outer: HashMap<Var, Plan>,
    lowered: usize,
    /// How many rewrites are being planned, one within another.
    alternatives: usize,
}

impl<'a> Lowering<'a> {
    pub(crate) fn new(
        planner: &'a Planner,
        switches: Switches,
        memory: usize,
        statistics: &'a Statistics,
        constants: &'a Constants,
        variables: &'a mut Variables,
        traced: bool,
    ) -> Self {
        let traces = traced.then(Vec::new);
        Self {
            planner,
            switches,
            memory,
            statistics,
            constants,
            variables,
            traces,
            outer: HashMap::new(),
            lowered: 0,
            alternatives: 0,
        }
    }

    pub(crate) fn lower(&mut self, node: &Node, required: Requirement) -> Result<Plan> {
        self.lowered += 1;
        crate::deeper(|| match &node.op {
            Op::Pattern(_) | Op::Path(_) | Op::Join => self.join(node, Vec::new(), required),
            Op::Table(table) => Ok(Plan::table(table.clone())),
            Op::Planned(plan) => Ok(Plan::clone(plan)),
            Op::Graphs(graphs) => self.graphs(graphs),
            Op::Outer(outer) => Ok(self.outer.get(&outer.tag).cloned().unwrap_or_else(Plan::unit)),
            Op::Union => {
                let required = Requirement {
                    order: None,
                    limit: required.limit.filter(|_| required.order.is_none()),
                };
                let branches = node.inputs.iter().map(|branch| self.lower(branch, required));
                Ok(Plan::union(branches.collect::<Result<_>>()?, node.maybe.iter().copied()))
            }
            Op::NonInnerJoin(join) => self.non_inner_join(node, join, Vec::new(), required),
            Op::Filter(conditions) => {
                let share: f64 =
                    conditions.iter().map(|condition| condition.selectivity()).product();
                let inner = &node.inputs[0];
                let required = Requirement { limit: required.limit.map(|n| n / share), ..required };
                match &inner.op {
                    Op::Join => self.join(inner, conditions.clone(), required),
                    Op::NonInnerJoin(join) => {
                        self.non_inner_join(inner, join, conditions.clone(), required)
                    }
                    _ => {
                        let decoded = conditions.iter().find_map(Expr::decoded);
                        self.lower(inner, in_order_of(decoded, inner, required))?
                            .filter_low(conditions.clone())
                    }
                }
            }
            Op::Extend(var, expr) => {
                let inner = &node.inputs[0];
                let order = required.order.filter(|order| inner.maybe.contains(order));
                let required = if required.limit.is_none() {
                    Requirement { order, ..required }
                } else {
                    required
                };
                Ok(self
                    .lower(inner, in_order_of(expr.decoded(), inner, required))?
                    .extend(*var, expr.clone()))
            }
            Op::Project(vars) => Ok(self.lower(&node.inputs[0], required)?.project(vars)),
            Op::Distinct => self.distinct(&node.inputs[0], required),
            Op::Slice(slice) => self.slice(&node.inputs[0], slice),
            Op::Sort(keys) => self.sort(&node.inputs[0], keys, None),
            Op::Group(keys, aggregates, _) => self.aggregate(&node.inputs[0], keys, aggregates),
            Op::Service(service) => {
                Ok(self.lower(&node.inputs[0], Requirement::default())?.service(service))
            }
            Op::Unfold(vars, rows) => {
                let plan = self
                    .lower(&node.inputs[0], Requirement::default())?
                    .then(Step::Unfold(vars.clone(), rows.clone()));
                let rows = plan.rows * rows.len() as f64;
                let columns = vars
                    .iter()
                    .map(|&var| Column { var, certain: false, distinct: rows.max(1.0) })
                    .collect();
                Ok(Plan { columns, order: Vec::new(), rows, ..plan })
            }
        })
    }

    fn may_retry(&self) -> bool {
        self.lowered < MOST_RETRIED
    }

    /// `usual`, or what a rewrite makes if that `may_pay`, and does.
    fn cheaper(
        &mut self,
        rewrite: Rewrite,
        usual: Plan,
        may_pay: bool,
        required: Requirement,
        make: impl FnOnce(&mut Self) -> Result<Option<Plan>>,
    ) -> Result<Plan> {
        match self.switches.choose(rewrite, may_pay) && self.may_retry() {
            true => self.or_cheaper(rewrite, usual, required, make),
            false => Ok(usual),
        }
    }

    fn or_cheaper(
        &mut self,
        rewrite: Rewrite,
        usual: Plan,
        required: Requirement,
        make: impl FnOnce(&mut Self) -> Result<Option<Plan>>,
    ) -> Result<Plan> {
        self.alternatives += 1;
        let other = self.untraced(make);
        self.alternatives -= 1;
        let Some(other) = other?.map(|it| it.made_by(rewrite)) else { return Ok(usual) };
        let price = |it: &Plan| it.cost.of_share(required.share_of(it));
        Ok(match required {
            _ if self.switches.forces(rewrite) || price(&other) < price(&usual) => other,
            // That its first rows come soon is only a guess, and a wrong one is ruinous.
            Requirement { order: None, limit: Some(rows) }
                if other.cost.total() < usual.cost.total() && !usual.has_service() =>
            {
                let patience = price(&other);
                usual.on_trial(rows, patience, other)
            }
            _ => usual,
        })
    }

    /// The choices for a query's patterns as they were first planned are the ones that are explained.
    fn untraced<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let traces = self.traces.take();
        let outcome = work(self);
        self.traces = traces;
        outcome
    }

    /// `plan` with a column that has the value of an expression, and that column's variable.
    fn as_column(&mut self, plan: Plan, expr: Expr) -> (Plan, Var) {
        match expr {
            Expr::Var(var) if plan.place(var).is_some() => (plan, var),
            expr => {
                let var = self.variables.hidden();
                (plan.extend(var, expr), var)
            }
        }
    }

    fn graph_names(&self, graphs: &NamedGraphs) -> Result<Vec<Id>> {
        Ok(graphs
            .1
            .as_ref()
            .map_or_else(|| self.statistics.snapshot().named_graphs(), |list| Ok(list.to_vec()))?)
    }

    fn graphs(&self, graphs: &NamedGraphs) -> Result<Plan> {
        let rows = self.graph_names(graphs)?.into_iter().map(|id| vec![id]).collect();
        Ok(Plan { order: vec![graphs.0], ..Plan::table(Table { vars: vec![graphs.0], rows }) })
    }
}

/// Asks for the order of a variable that is to be decoded, where one scan can give any for free.
fn in_order_of(decoded: Option<Var>, mut node: &Node, required: Requirement) -> Requirement {
    while matches!(node.op, Op::Filter(_) | Op::Extend(..)) {
        node = &node.inputs[0];
    }
    let is_free = matches!(node.op, Op::Pattern(_)) && required.limit.is_none();
    Requirement { order: required.order.or(decoded.filter(|_| is_free)), ..required }
}
