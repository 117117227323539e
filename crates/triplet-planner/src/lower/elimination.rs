//! Where in a join to [group early](super::eager): variable elimination, as in InsideOut (Abo Khamis,
//! Ngo and Rudra, PODS 2016). The parts that have a variable are joined and grouped without it, the
//! cheapest such join first, until all that is left must be joined at once.

use hashbrown::HashMap;

use super::bipartition::halves;
use super::eager::{Eager, Part};
use super::multiway::cyclic_vars;
use super::theta_join::filtered;
use crate::clause::JoinKind;
use crate::comparison::Sides;
use crate::expression::{Expr, Operation};
use crate::logical::{Correlation, Node, Op};
use crate::search::Requirement;
use crate::switches::Rewrite;
use crate::variable::VarSet;
use crate::{Plan, Result, Var};

/// A join while its variables are eliminated.
struct Remainder {
    /// `None` for those that have gone into a later one.
    parts: Vec<Option<Part>>,
    conditions: Vec<Expr>,
}

impl Remainder {
    fn nodes(&self) -> impl Iterator<Item = (usize, &Node)> + Clone {
        self.parts.iter().enumerate().filter_map(|(place, it)| Some((place, &it.as_ref()?.node)))
    }

    /// The places of the parts that must be joined before `var` can go, and of those that then add
    /// no variable, and so can only drop rows.
    fn bag(&self, var: Var) -> Vec<usize> {
        let mut bag = Vec::from_iter(self.nodes().filter(|it| it.1.maybe.contains(&var)));
        let compared = self.conditions.iter().map(Expr::vars).filter(|vars| vars.contains(&var));
        for other in compared.flatten() {
            if !bag.iter().any(|(_, node)| node.certain.contains(&other)) {
                let sure = self.nodes().find(|it| it.1.certain.contains(&other));
                let holders = self.nodes().filter(|it| it.1.maybe.contains(&other));
                bag.extend(holders.filter(|it| sure.is_none_or(|sure| sure.0 == it.0)));
            }
        }
        let vars: VarSet = bag.iter().flat_map(|(_, node)| &node.maybe).copied().collect();
        let is_in = |(_, node): &(usize, &Node)| node.maybe.is_subset(&vars);
        self.nodes().filter(is_in).map(|(place, _)| place).collect()
    }

    /// The variables of the parts outside a bag.
    fn outside(&self, bag: &[usize]) -> VarSet {
        let others = self.nodes().filter(|(place, _)| !bag.contains(place));
        others.flat_map(|(_, node)| &node.maybe).copied().collect()
    }

    fn unfiltered(&self, bag: &[usize]) -> Part {
        let members = || bag.iter().filter_map(|&place| self.parts[place].as_ref());
        let weights = members().flat_map(|part| &part.weights).copied().collect();
        Part { node: Node::join(members().map(|part| part.node.clone())), weights }
    }

    /// The join of a bag under the conditions that it decides, and the other conditions.
    fn joined(&self, bag: &[usize]) -> (Part, Vec<Expr>) {
        let Part { node, weights } = self.unfiltered(bag);
        let outside = self.outside(bag);
        let is_settled = |var: &Var| node.certain.contains(var) || !outside.contains(var);
        let (own, rest) =
            self.conditions.iter().cloned().partition(|it| it.vars().iter().all(is_settled));
        (Part { node: node.filter(own), weights }, rest)
    }

    fn whole(&self) -> Part {
        self.joined(&Vec::from_iter(self.nodes().map(|(place, _)| place))).0
    }
}

/// What it costs to group the plan of a node, beyond the parts of it that are grouped in any case.
fn cost_ahead(plan: &Plan, node: &Node) -> f64 {
    let spent = |it: &Node| if let Op::Planned(plan) = &it.op { plan.cost.total() } else { 0.0 };
    (plan.cost.total() - node.nodes().map(spent).sum::<f64>()).max(0.0) + 10.0 * plan.rows
}

impl Eager<'_, '_> {
    /// The join of `inputs` under a filter, for a reader of the variables to `keep`.
    pub(super) fn eliminate(
        &mut self,
        inputs: Vec<Node>,
        conditions: Vec<Expr>,
        keep: &VarSet,
    ) -> Result<Part> {
        let mut open = &inputs.iter().flat_map(|it| &it.maybe).copied().collect::<VarSet>() - keep;
        let parts = inputs.into_iter().map(|node| Some(node.into())).collect();
        let mut join = Remainder { parts, conditions };
        let mut costs = HashMap::new();
        while let Some((var, bag)) = self.next_bag(&join, &open, &mut costs)? {
            let (part, rest) = join.joined(&bag);
            let mut needed = keep | &join.outside(&bag);
            needed.extend(rest.iter().flat_map(Expr::vars));
            open.retain(|it| *it != var && (needed.contains(it) || !part.node.maybe.contains(it)));
            let before = self.grouped;
            let mut part = self.summarize(part, &needed)?;
            // If it was not worth grouping, its patterns are ordered with the others after all.
            match self.grouped > before {
                true => join.conditions = rest,
                false => part = join.unfiltered(&bag),
            }
            bag.iter().for_each(|&place| join.parts[place] = None);
            join.parts.push(Some(part));
        }
        let whole = join.whole();
        Ok(self.as_semi_join(&join, keep)?.map_or(whole, Part::from))
    }

    /// Where repeats do not matter, a half that a condition compares and nothing else reads is only
    /// tested for.
    fn as_semi_join(&mut self, join: &Remainder, keep: &VarSet) -> Result<Option<Node>> {
        let nodes = Vec::from_iter(join.nodes().map(|(_, node)| node.clone()));
        // Outer rows have been joined in to get away from such a test.
        if self.partials.count() || nodes.iter().any(|node| matches!(node.op, Op::Outer(_))) {
            return Ok(None);
        }
        let needed = keep | &self.partials.read_beyond(&VarSet::new());
        let compared = |condition: &Expr| match condition {
            Expr::Apply(Operation::Not, operands) => operands.first()?.compared_vars(),
            _ => condition.compared_vars(),
        };
        let Some(seeds) = join.conditions.iter().find_map(compared) else { return Ok(None) };
        let Some(cut) = self.lowering.bipartition(&nodes, &seeds, &join.conditions)? else {
            return Ok(None);
        };
        let [a, b] = halves(&nodes, &cut);
        let has_all = |[ours, theirs]: &[Node; 2]| {
            needed.iter().all(|var| ours.certain.contains(var) || !theirs.maybe.contains(var))
        };
        let Some([left, right]) = [[a.clone(), b.clone()], [b, a]].into_iter().find(has_all) else {
            return Ok(None);
        };
        let sides = Sides([left.scope(), right.scope()]);
        let mut conditions = join.conditions.clone();
        let left = filtered(left, 0, &sides, &mut conditions);
        let right = filtered(right, 1, &sides, &mut conditions);
        self.grouped += 1;
        Ok(Some(left.non_inner_join(right, JoinKind::Semi, conditions, Correlation::None)))
    }

    /// The variable whose bag is cheapest to join, and that bag, unless it is better to stop.
    fn next_bag(
        &mut self,
        join: &Remainder,
        open: &VarSet,
        costs: &mut HashMap<Vec<usize>, (f64, bool)>,
    ) -> Result<Option<(Var, Vec<usize>)>> {
        let mut best: Option<((f64, bool), Var, Vec<usize>)> = None;
        let cyclic = cyclic_vars(&Vec::from_iter(join.nodes().map(|(_, node)| node)));
        for &var in open {
            let bag = join.bag(var);
            if bag.is_empty() || bag.len() == join.nodes().count() || !self.lowering.may_retry() {
                continue;
            }
            if !costs.contains_key(&bag) {
                let part = join.joined(&bag).0;
                let plan = self.lowering.lower(&part.node, Requirement::default())?;
                costs.insert(bag.clone(), (cost_ahead(&plan, &part.node), plan.fans_out()));
            }
            // To take a variable out of a cycle makes all the paths that a multiway join avoids.
            let is_ruinous = costs[&bag].1 && cyclic.contains(&var);
            if !is_ruinous && best.as_ref().is_none_or(|(known, ..)| costs[&bag].0 < known.0) {
                best = Some((costs[&bag], var, bag));
            }
        }
        let Some(((cost, fans_out), var, bag)) = best else { return Ok(None) };
        // The other parts may be what keeps this join small.
        if fans_out && !self.lowering.switches.forces(Rewrite::EagerAggregation) {
            let whole = join.whole().node;
            if cost_ahead(&self.lowering.lower(&whole, Requirement::default())?, &whole)
                < 2.0 * cost
            {
                return Ok(None);
            }
        }
        Ok(Some((var, bag)))
    }
}
