//! The worst-case optimal join for the cycles of a join graph: Generic Join (Ngo, Ré and Rudra, SIGMOD
//! Record 2013) over tries in memory. It binds one variable at a time, and so never makes the paths
//! around a cycle that do not close.
//!
//! Its work is bounded however skewed the data is, so it is taken whenever its tries cost less than
//! the usual plan is expected to. Every row of a part must bind the variables that join it.

use triplet_index::Role;

use super::Lowering;
use crate::cardinality::PatternSize;
use crate::expression::Expr;
use crate::logical::{Node, Op};
use crate::physical::{Column, Cost, Step};
use crate::search::Requirement;
use crate::switches::Rewrite;
use crate::variable::VarSet;
use crate::{Plan, Result, Var};

/// Putting a row in a trie, if it comes in order and if it does not.
const IN_ORDER: f64 = 12.0;
const OUT_OF_ORDER: f64 = 60.0;
/// Intersecting the lists for a row of the smallest input, at the least.
const SEARCH: f64 = 80.0;
/// A plan that costs less than this for each row of its patterns makes few paths in vain.
const LINEAR: f64 = 80.0;
/// How much less an intersection of arrays costs than one in the index.
const SAVING: f64 = 6.0;

/// The variables of the cycles: those that are left when ears have been taken off (Graham, Yu and
/// Özsoyoğlu).
pub(super) fn cyclic_vars(nodes: &[&Node]) -> VarSet {
    let mut edges = Vec::from_iter(nodes.iter().map(|node| node.maybe.clone()));
    loop {
        let mut seen = VarSet::new();
        let shared: VarSet =
            edges.iter().flatten().copied().filter(|&it| !seen.insert(it)).collect();
        edges.iter_mut().for_each(|edge| edge.retain(|var| shared.contains(var)));
        let count = edges.len();
        for place in (0..count).rev() {
            let others = edges.iter().enumerate().filter(|it| it.0 != place);
            if others.clone().any(|(_, other)| edges[place].is_subset(other)) {
                edges.remove(place);
            }
        }
        if edges.len() == count {
            return if count > 1 { shared } else { VarSet::new() };
        }
    }
}

/// Next is always the variable that most parts tie to those before it, and then that most have.
fn binding_order(vars: &VarSet, nodes: &[Node]) -> Vec<Var> {
    let mut order: Vec<Var> = Vec::new();
    let ties = |var: Var, order: &[Var]| {
        let holders = nodes.iter().filter(|node| node.maybe.contains(&var));
        let tied = holders.clone().filter(|node| order.iter().any(|it| node.maybe.contains(it)));
        (tied.count(), holders.count())
    };
    while let Some(&next) =
        vars.iter().rev().filter(|var| !order.contains(var)).max_by_key(|&&var| ties(var, &order))
    {
        order.push(next);
    }
    order
}

impl Lowering<'_> {
    /// The connected join of `nodes` under a filter, with the `usual` plan to fall back on.
    pub(super) fn multiway_join(
        &mut self,
        nodes: &[&Node],
        conditions: &[Expr],
        usual: &Plan,
        required: Requirement,
    ) -> Result<Option<Plan>> {
        let cyclic = cyclic_vars(nodes);
        let holders = |var: &Var| nodes.iter().filter(|node| node.maybe.contains(var)).count();
        let is_core = |node: &&Node| match node.maybe.intersection(&cyclic).count() {
            0 => false,
            1 => node.maybe.len() == 1,
            _ => true,
        };
        let (core, ears): (Vec<&Node>, Vec<&Node>) = nodes.iter().copied().partition(is_core);
        let mut seen = VarSet::new();
        let shared = core.iter().flat_map(|it| &it.maybe).filter(|&&var| !seen.insert(var));
        let shared: VarSet = shared.copied().collect();
        let is_unfit = |node: &&Node| {
            matches!(node.op, Op::Path(_))
                || !node.maybe.intersection(&shared).all(|var| node.certain.contains(var))
        };
        if core.is_empty() || core.iter().any(is_unfit) || nodes.iter().any(|it| it.calls_service())
        {
            return Ok(None);
        }
        // The sizes of joins are known for patterns with a predicate. Skew can make any other far
        // larger than it looks, so there the bounded plan may look twice as dear.
        let is_measured = core
            .iter()
            .all(|node| node.pattern().is_some_and(|it| it.atom(Role::Predicate).is_some()));
        if is_measured && !self.switches.forces(Rewrite::MultiwayJoin) {
            let mut rows = 0.0;
            for pattern in core.iter().filter_map(|node| node.pattern()) {
                rows += PatternSize::of(pattern, self.statistics)?.rows;
            }
            if usual.cost.total() < LINEAR * rows {
                return Ok(None);
            }
        }
        let mut conditions = conditions.to_vec();
        let core = Vec::from_iter(core.into_iter().map(|node| {
            let is_own = |var: &Var| {
                node.certain.contains(var) || holders(var) == usize::from(node.maybe.contains(var))
            };
            let own = conditions.extract_if(.., |it| it.vars().iter().all(is_own));
            node.clone().filter(own.collect())
        }));
        let order = binding_order(&shared, &core);
        let mut inputs = Vec::new();
        let mut columns: Vec<Column> = Vec::new();
        let mut setup = 0.0;
        for node in &core {
            let own = Vec::from_iter(order.iter().copied().filter(|var| node.maybe.contains(var)));
            let plan =
                self.lower(node, Requirement { order: own.first().copied(), limit: None })?;
            let each = if plan.order.starts_with(&own) { IN_ORDER } else { OUT_OF_ORDER };
            setup += plan.cost.total() + each * plan.rows;
            for column in &plan.columns {
                match columns.iter_mut().find(|it| it.var == column.var) {
                    Some(known) => known.distinct = known.distinct.min(column.distinct),
                    None => columns.push(*column),
                }
            }
            inputs.push(plan);
        }
        let rows = match ears.is_empty() {
            true => usual.rows,
            false => {
                self.ordered(&Node::join(core), Vec::new(), Requirement::default(), false)?.rows
            }
        };
        let least = inputs.iter().map(|it| it.rows).fold(f64::INFINITY, f64::min);
        let cost = match is_measured {
            true => Cost { setup, ..Cost::of_rows(SEARCH * least + usual.cost.total() / SAVING) },
            false => Cost { setup: setup / 2.0, ..Cost::of_rows(0.0) },
        };
        let cycles = Plan { inputs, cost, ..Plan::leaf(Step::MultiwayJoin(order), columns, rows) };
        let parts = ears.into_iter().cloned().chain([Node::planned(cycles.with_rows(rows))]);
        let preferred = self.lower(&Node::join(parts).filter(conditions), required)?;
        Ok(Some(preferred.falling_back_on(usual.clone())))
    }
}
