//! From the algebra to a plan.

mod attach;
mod join;
mod modifiers;
mod path;
mod service;

use hashbrown::HashMap;
use triplet_dictionary::Id;
use triplet_statistics::Statistics;

use crate::algebra::{NamedGraphs, Node, Op};
use crate::explain::Trace;
use crate::plan::{Column, Step, Table};
use crate::search::Want;
use crate::{Constants, Plan, Planner, Result, Var, Variables};

/// After so many nodes have been lowered, no part is planned a second way. Without a bound, each
/// level of nesting would double the work.
const MOST_RETRIED: usize = 4000;

pub(crate) struct Lowering<'a> {
    planner: &'a Planner,
    statistics: &'a Statistics,
    constants: &'a Constants,
    variables: &'a mut Variables,
    pub(crate) traces: Option<Vec<Trace>>,
    /// The outer rows of the bind joins that are being planned, by tag.
    outer: HashMap<Var, Plan>,
    lowered: usize,
}

impl<'a> Lowering<'a> {
    pub(crate) fn new(
        planner: &'a Planner,
        statistics: &'a Statistics,
        constants: &'a Constants,
        variables: &'a mut Variables,
        traced: bool,
    ) -> Self {
        let traces = traced.then(Vec::new);
        Self {
            planner,
            statistics,
            constants,
            variables,
            traces,
            outer: HashMap::new(),
            lowered: 0,
        }
    }

    pub(crate) fn lower(&mut self, node: &Node, want: Want) -> Result<Plan> {
        self.lowered += 1;
        crate::deeper(|| match &node.op {
            Op::Pattern(_) | Op::Path(_) | Op::Join => self.join(node, Vec::new(), want),
            Op::Table(table) => Ok(Plan::table(table.clone())),
            Op::Graphs(graphs) => self.graphs(graphs),
            Op::Outer(outer) => Ok(self.outer.get(&outer.tag).cloned().unwrap_or_else(Plan::unit)),
            Op::Union => {
                let want = Want { order: None, limit: want.limit.filter(|_| want.order.is_none()) };
                let branches = node.inputs.iter().map(|branch| self.lower(branch, want));
                Ok(Plan::union(branches.collect::<Result<_>>()?, node.maybe.iter().copied()))
            }
            Op::Attach(attachment) => self.attach(node, attachment, Vec::new(), want),
            Op::Filter(conditions) => {
                let share: f64 =
                    conditions.iter().map(|condition| condition.selectivity()).product();
                let (inner, want) =
                    (&node.inputs[0], Want { limit: want.limit.map(|n| n / share), ..want });
                match &inner.op {
                    Op::Join => self.join(inner, conditions.clone(), want),
                    Op::Attach(attachment) => {
                        self.attach(inner, attachment, conditions.clone(), want)
                    }
                    _ => {
                        // Terms are cheapest to decode in order.
                        let decoded = conditions
                            .iter()
                            .find(|it| it.is_costly())
                            .and_then(|it| it.vars().into_iter().next());
                        let is_free = matches!(inner.op, Op::Pattern(_)) && want.limit.is_none();
                        let order = want.order.or(decoded.filter(|_| is_free));
                        self.lower(inner, Want { order, ..want })?.filter_low(conditions.clone())
                    }
                }
            }
            Op::Extend(var, expr) => {
                Ok(self.lower(&node.inputs[0], want)?.extend(*var, expr.clone()))
            }
            Op::Project(vars) => Ok(self.lower(&node.inputs[0], want)?.project(vars)),
            Op::Distinct => self.distinct(&node.inputs[0], want),
            Op::Slice(slice) => self.slice(&node.inputs[0], slice),
            Op::Sort(keys) => self.sort(&node.inputs[0], keys, None),
            Op::Group(keys, aggregates, _) => self.group(&node.inputs[0], keys, aggregates),
            Op::Service(service) => {
                Ok(self.lower(&node.inputs[0], Want::default())?.service(service))
            }
            Op::Unfold(vars, rows) => {
                let plan = self
                    .lower(&node.inputs[0], Want::default())?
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
